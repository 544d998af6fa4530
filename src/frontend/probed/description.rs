//! What the lowering tells of a module that it has instrumented. It travels in the netlist, as an attribute.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

/// The wire that has a module's description, and the attribute that holds it.
pub const CARRIER: &str = "$probes";
pub const DESCRIPTION: &str = "lor_probes";

/// The wire of the top module that is 1 during the reset.
pub const IN_RESET: &str = "#in_reset";

const SELECTOR: &str = "#relax";

/// Asks the lowering to instrument the design.
#[derive(Clone, Debug, Default)]
pub struct Probing {
    /// The assignments that drive a clock and so stay as they are, by their modules and their numbers.
    pub clocks: FxHashSet<(usize, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    Assignment,
    /// An assignment that drives a clock.
    Clock,
    Branch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    Input,
    Output,
    Inner,
}

/// One way for a site to run: while `condition` is 1, and with `ticks`, only at an edge that changes that bit.
#[derive(Clone, Serialize, Deserialize)]
pub struct Run<Wire> {
    pub condition: Wire,
    pub ticks: Option<Wire>,
}

#[derive(Serialize, Deserialize)]
pub struct DescribedSite {
    pub number: usize,
    pub kind: Kind,
    pub source: String,
    pub name: String,
    /// `None` in code that cannot be modelled.
    pub runs: Option<Vec<Run<String>>>,
    /// The number of its free values. With none it has no selector.
    pub values: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct DescribedWord {
    pub name: String,
    pub source: String,
    pub role: Role,
    /// The bits that are registers or latches: each by its position, and by its declared index.
    pub stored: Vec<(u32, i64)>,
    /// Whether a vector port of a bound module can take it.
    pub can_be_bound: bool,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Description {
    pub module: usize,
    pub sites: Vec<DescribedSite>,
    pub words: Vec<DescribedWord>,
    /// The first clock of its processes: its name, whether it rises, and the register that its edges change.
    pub clock: Option<(String, bool, String)>,
    /// Whether the design asks which values are unknown.
    pub keeps_unknowns: bool,
}

pub fn selector_name(site: usize) -> String {
    format!("{SELECTOR}{site}")
}

/// The number of the site whose selector has this name.
pub fn selected_site(name: &str) -> Option<usize> {
    name.strip_prefix(SELECTOR)?.parse().ok()
}

pub fn value_name(site: usize, value: usize) -> String {
    format!("#free{site}_{value}")
}
