//! Has the word-level simulator judge the traces that engines find on a simplified circuit.

use crate::base::{Error, Meter, Result};
use crate::circuit::{BitTrace, Blasted, Reduction};
use crate::model::{Model, Simulator, Trace};

pub struct Replayer<'a> {
    model: &'a Model,
    blasted: &'a Blasted,
    reduction: &'a Reduction,
    /// One serves all traces. The first makes it.
    simulator: Option<Simulator<'a>>,
}

impl<'a> Replayer<'a> {
    pub fn new(model: &'a Model, blasted: &'a Blasted, reduction: &'a Reduction) -> Self {
        Self { model, blasted, reduction, simulator: None }
    }

    /// The run of the model that `bits` stands for. Unless all of `properties` fail at its end, that is our bug.
    pub fn confirm(
        &mut self,
        bits: &BitTrace,
        properties: &[usize],
        engine: &str,
        meter: &Meter,
    ) -> Result<Trace> {
        let trace =
            self.blasted.trace(self.model, &self.reduction.restore_trace(&self.blasted.circuit, bits));
        let refuted = |cause: String| Error::bug(format!("a trace from {engine} failed its replay: {cause}"));
        let simulator = match &mut self.simulator {
            Some(simulator) => simulator,
            none => none.insert(Simulator::new(self.model)?),
        };
        let answer = simulator.breaks_all(&trace, properties);
        meter.tick((10 * self.model.nodes.len() + 30 * simulator.size() * trace.steps.len()) as u64);
        match answer {
            Ok(true) => Ok(trace),
            Ok(false) => Err(refuted("a property holds on it".into())),
            Err(error) => Err(refuted(error.to_string())),
        }
    }
}
