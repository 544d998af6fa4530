//! Reads the SystemVerilog that Yosys's `read_verilog` cannot, with its concurrent assertions.
//!
//! | Step | Files |
//! |---|---|
//! | Choose this reader or `read_verilog`, and add files from libraries | `route`, `libraries` |
//! | Rewrite each assertion as a marker that spells its property, with pyslang | `rewrite`, `python/` |
//! | Elaborate with `read_slang` | `elaborate` |
//! | Restore free variables, fields and enum names | `signals` |
//! | Read each marker's property | `terms`, `decode`, `operators`, `sampled` |
//! | Build its monitor, and put that in the marker's place | `temporal/`, `concurrent`, `emit`, `statements` |
//! | For an sby task, write the result as RTLIL | `export` |

mod concurrent;
mod decode;
mod editor;
mod elaborate;
mod emit;
pub mod export;
mod libraries;
mod operators;
mod rewrite;
mod route;
mod sampled;
mod signals;
mod statements;
mod temporal;
mod terms;
mod tools;

use super::{Loaded, Source, netlist, rtlil};
use crate::base::meter::Stop;
use crate::base::{Error, Result};
use rewrite::{Instantiated, Macros};
pub use route::load;

/// Properties and their automata are walked by recursion, to the depth of their longest delay.
const STACK_BYTES: usize = 512 << 20;

/// A design with only ordinary cells. Its source ranges are in the user's files.
struct Elaborated {
    pub design: rtlil::Design,
    /// The design is flat, except for modules with `inout` ports.
    pub instances: Vec<Instantiated>,
    pub warnings: Vec<String>,
}

fn elaborate(source: &Source, macros: Macros, stop: &Stop) -> Result<Elaborated> {
    let rewritten = rewrite::rewrite(source, macros, stop)?;
    let mut design = elaborate::read_slang(&rewritten, source, stop)?;
    let mut warnings = rewritten.warnings.clone();
    let finish = || {
        let mut found = vec![false; rewritten.statements.len()];
        let mut declared = found.clone();
        for module in &mut design.modules {
            let numbers = module.wires.iter().filter_map(|wire| wire.attributes.number("lor_statement"));
            numbers.for_each(|number| declared[number as usize] = true);
            let fields = signals::restore(module, &rewritten, source);
            statements::replace(module, &rewritten, &fields, source, &mut found, &mut warnings)?;
            signals::finish(module);
        }
        warnings.extend(statements::unchecked(&rewritten, &found, &declared));
        Ok(())
    };
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, finish);
        let thread = thread.map_err(|error| Error::new(format!("cannot start a thread: {error}")))?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })?;
    Ok(Elaborated { design, instances: rewritten.instances, warnings })
}

fn load_with_slang(source: &Source, stop: &Stop) -> Result<Loaded> {
    let Elaborated { design, instances, mut warnings } = elaborate(source, Macros::WithFormal, stop)?;
    let options = netlist::Options { blackboxes: vec![], ..netlist::Options::of(source) };
    let mut lowered = netlist::lower(&design, &options, &str::to_owned)?;
    lowered.model.instances = Instantiated::in_model(&instances);
    warnings.extend(lowered.warnings);
    Ok(Loaded { model: lowered.model, warnings })
}
