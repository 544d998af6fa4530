//! Bug hunting by random simulation. It finds deep failures that need no luck, and proves nothing.

use super::context::{Conclusion, Context};
use crate::base::tuning::engine::simulation::*;
use crate::circuit::{BitTrace, Signal, Walker};

pub fn run(context: Context<'_>) -> Conclusion {
    let circuit = context.problem.circuit;
    let mut walker = Walker::new(circuit, context.problem.settings.seed, context.meter);
    let longest = LONGEST_RUN.min(MOST_RECORDED / (circuit.inputs.len() + 1)).max(FIRST_RUN);
    let mut length = FIRST_RUN;
    while context.meter.work() < BUDGET {
        walker.restart(|latch| latch.init);
        let start: Vec<u64> =
            circuit.latches.iter().map(|latch| latch.signal.pattern(walker.values())).collect();
        // For each step: the lanes that took it, and the inputs.
        let mut steps: Vec<(u64, Vec<u64>)> = Vec::new();
        for _ in 0..length {
            let kept = walker.choose_inputs();
            let pattern = |signal: Signal| signal.pattern(walker.values());
            steps.push((kept, circuit.inputs.iter().copied().map(pattern).collect()));
            let failing = context.problem.bads().fold(0, |failing, bad| failing | pattern(bad)) & kept;
            if failing != 0 {
                let in_lane = |lanes: &u64| lanes >> failing.trailing_zeros() & 1 == 1;
                let taken = steps.iter().filter(|(kept, _)| in_lane(kept));
                let inputs = taken.map(|(_, inputs)| inputs.iter().map(in_lane).collect()).collect();
                return Conclusion::Failed(BitTrace { start: start.iter().map(in_lane).collect(), inputs });
            }
            walker.advance(kept);
        }
        length = if length >= longest { FIRST_RUN } else { (2 * length).min(longest) };
    }
    Conclusion::GaveUp
}
