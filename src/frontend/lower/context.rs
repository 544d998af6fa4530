//! What the lowering of every module shares, and what it notes on its way.

use super::cells::Refusal;
use super::probes::Probes;
use crate::base::meter::Stop;
use crate::frontend::Source;
use crate::frontend::rtlil::Bit;
use crate::frontend::slang::tree::{Design, ModuleId, Route, SpanId, TypeId, VariableId};
use rustc_hash::FxHashSet;
use std::path::PathBuf;

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub design: &'a Design,
    pub source: &'a Source,
    pub stop: &'a Stop,
    /// The modules in which a monitor's clock may skip steps of the model.
    pub skipping: &'a FxHashSet<ModuleId>,
    /// Whether something in the design asks what is unknown.
    pub keeps_unknowns: bool,
}

/// An `$assertoff` or one of its kin.
pub struct Switch {
    pub span: SpanId,
    pub name: String,
    /// The scope or the assertion. With none it is for the whole design.
    pub target: Option<(Route, String)>,
    /// Whether it switches everything there off, for certain and at time 0.
    pub is_off_from_start: bool,
}

/// What one module has to tell besides its netlist.
#[derive(Default)]
pub struct Notes {
    pub warnings: Vec<(SpanId, String)>,
    /// What is an ERROR whether or not a property depends on it.
    pub fatal: Option<Refusal>,
    /// The statements that are in the netlist, and the names of those that constant conditions leave out.
    pub accounted: FxHashSet<SpanId>,
    pub left_out: Vec<(SpanId, String)>,
    /// The arrays that were taken for memories, and must be registers.
    pub demoted: FxHashSet<VariableId>,
    pub switches: Vec<Switch>,
    pub opened: Vec<PathBuf>,
    /// The clocks of the monitors that take each of their edges for a step of the model.
    pub stepping: FxHashSet<Bit>,
    pub probes: Probes,
}

impl Context<'_> {
    pub fn width(&self, of: TypeId) -> usize {
        self.design.type_of(of).width as usize
    }

    pub fn is_signed(&self, of: TypeId) -> bool {
        self.design.type_of(of).signed
    }
}

impl Notes {
    pub fn fail(&mut self, refusal: Refusal) {
        self.fatal.get_or_insert(refusal);
    }
}
