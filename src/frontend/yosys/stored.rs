//! The model that lor 0.1.0 made of a Verilog design, which the witnesses and certificates that it wrote
//! are for. Only `lor certify` reads it, and only for evidence that does not fit today's model.
//!
//! Yosys optimises it while values are undefined, so it may lack runs that the design has.

use super::Flow;
use crate::base::meter::Stop;
use crate::base::{Error, Result};
use crate::frontend::place::Place;
use crate::frontend::{Source, btor2};
use crate::model::Model;

const ELABORATE: &str = include_str!("../../../yosys-scripts/elaborate.ys");
const ONE_CLOCK: &str = include_str!("../../../yosys-scripts/one_clock.ys");
const MANY_CLOCKS: &str = include_str!("../../../yosys-scripts/many_clocks.ys");
const FREE_VALUES: &str = include_str!("../../../yosys-scripts/free_values.ys");
const ASSERTIONS: &str = include_str!("../../../yosys-scripts/assertions.ys");
const COVERS: &str = include_str!("../../../yosys-scripts/covers.ys");

/// How `elaborate.ys` starts the labels that it hands out.
const UNLABELLED: &str = "_unlabelled_";

pub fn load(source: &Source, stop: &Stop) -> Result<Model> {
    if !source.resets.is_empty() || !source.blackboxes.is_empty() {
        return Err(Error::new("lor 0.1.0 has no --reset and no --blackbox"));
    }
    let mut flow = Flow::stage(source, stop)?;
    let (start, _) = flow.start("", "-check")?;
    let clocks = if source.multiclock { MANY_CLOCKS } else { ONE_CLOCK };
    flow.run(
        &[start.as_str(), ELABORATE, clocks, FREE_VALUES, if source.cover { COVERS } else { ASSERTIONS }]
            .concat(),
    )?;
    let mut model = btor2::parse(&mend_empty_operands(&flow.stage.read("design.btor2")?), "Yosys's BTOR2")?;
    let mut counts = std::collections::HashMap::new();
    for property in &mut model.properties {
        property.source = property.source.as_deref().map(|range| flow.locate(range, &Default::default()));
        if let Some((instance, _)) = property.name.rsplit_once(UNLABELLED) {
            let line = property.source.as_deref().and_then(Place::parse).map_or(0, |place| place.line);
            let stem = format!("{instance}{}_{line}", if source.cover { "cover" } else { "assert" });
            let count = *counts.entry(stem.clone()).and_modify(|count| *count += 1).or_insert(1);
            property.name = if count == 1 { stem } else { format!("{stem}_{count}") };
        }
    }
    Ok(model)
}

/// Yosys 0.23 narrows a dividend or divisor of 0 to no bits, and then extends the node `-1`, which
/// does not exist: id 1 is a sort.
fn mend_empty_operands(btor2: &str) -> String {
    let mend = |line: &str| match line.split(' ').take(4).collect::<Vec<_>>()[..] {
        [id, "uext", sort, "-1"] => format!("{id} zero {sort}\n"),
        _ => line.to_owned(),
    };
    btor2.split_inclusive('\n').map(mend).collect()
}
