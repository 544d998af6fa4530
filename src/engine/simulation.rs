//! Bug hunting by random simulation. It finds deep failures that need no luck, and proves nothing.

use super::context::{Conclusion, Context, Event};
use crate::base::Meter;
use crate::base::tuning::engine::simulation::*;
use crate::circuit::{BitTrace, Circuit, Latch, Signal, Walker};

/// A random run in each of 64 lanes, with the inputs that they have had.
pub struct Runs<'a> {
    circuit: &'a Circuit,
    walker: Walker,
    start: Vec<u64>,
    /// For each step: the lanes that took it, and the inputs.
    steps: Vec<(u64, Vec<u64>)>,
}

impl<'a> Runs<'a> {
    pub fn new(circuit: &'a Circuit, seed: u64, meter: &Meter) -> Self {
        let mut walker = Walker::new(circuit, seed, meter);
        walker.undisturbed = UNDISTURBED_LANES;
        Self { circuit, walker, start: Vec::new(), steps: Vec::new() }
    }

    /// The most steps that are worth recording.
    pub fn longest(&self) -> usize {
        LONGEST_RUN.min(MOST_RECORDED / (self.circuit.inputs.len() + 1)).max(FIRST_RUN)
    }

    pub fn restart(&mut self, start: impl Fn(&Latch) -> Option<bool>) {
        self.walker.restart(start);
        self.begin();
    }

    /// Puts each lane into its state, or with none, into an initial one.
    pub fn resume(&mut self, states: &[Option<&[bool]>]) {
        self.walker.restart(|latch| latch.init);
        let (mut values, mut placed) = (vec![0; self.circuit.latches.len()], 0);
        for (lane, state) in states.iter().enumerate().filter_map(|(lane, state)| Some((lane, (*state)?))) {
            values.iter_mut().zip(state).for_each(|(lanes, &value)| *lanes |= u64::from(value) << lane);
            placed |= 1 << lane;
        }
        for (latch, lanes) in self.circuit.latches.iter().zip(values) {
            self.walker.place(latch.signal, lanes | latch.signal.pattern(self.walker.values()) & !placed);
        }
        self.begin();
    }

    fn begin(&mut self) {
        self.start =
            self.circuit.latches.iter().map(|latch| latch.signal.pattern(self.walker.values())).collect();
        self.steps.clear();
    }

    pub fn step(&mut self) {
        self.step_by(Walker::choose_inputs);
    }

    /// A step whose inputs `choose` sets. It gives the lanes that may take them.
    pub fn step_by(&mut self, choose: impl FnOnce(&mut Walker) -> u64) {
        self.steps.last().inspect(|(kept, _)| self.walker.advance(*kept));
        let kept = choose(&mut self.walker);
        self.steps.push((
            kept,
            self.circuit.inputs.iter().map(|input| input.pattern(self.walker.values())).collect(),
        ));
    }

    pub fn values(&self) -> &[u64] {
        self.walker.values()
    }

    pub fn length(&self) -> usize {
        self.steps.len()
    }

    /// The lanes that took the last step.
    pub fn kept(&self) -> u64 {
        self.steps.last().map_or(0, |step| step.0)
    }

    /// A lane in whose last step one of `bads` is true.
    pub fn failing_lane(&self, bads: impl Iterator<Item = Signal>) -> Option<usize> {
        let failing = bads.fold(0, |failing, bad| failing | bad.pattern(self.values())) & self.kept();
        (failing != 0).then(|| failing.trailing_zeros() as usize)
    }

    /// The run of `lane` so far.
    pub fn run(&self, lane: usize) -> BitTrace {
        let in_lane = |lanes: &u64| lanes >> lane & 1 == 1;
        let taken = self.steps.iter().filter(|(kept, _)| in_lane(kept));
        let inputs = taken.map(|(_, inputs)| inputs.iter().map(in_lane).collect()).collect();
        BitTrace { start: self.start.iter().map(in_lane).collect(), inputs }
    }

    /// The state of `lane` in the last step.
    pub fn state(&self, lane: usize) -> Vec<bool> {
        self.circuit
            .latches
            .iter()
            .map(|latch| latch.signal.pattern(self.values()) >> lane & 1 == 1)
            .collect()
    }

    /// A run in whose last step one of `bads` is true.
    pub fn failure(&self, bads: impl Iterator<Item = Signal>) -> Option<BitTrace> {
        Some(self.run(self.failing_lane(bads)?))
    }
}

/// A look for a failure before simplification, which would take long to find out that two designs differ.
pub fn early_failure(circuit: &Circuit, is_miter: bool, seed: u64, meter: &Meter) -> Option<BitTrace> {
    let budget =
        EARLY_NODE_BUDGET * circuit.aig.size() as u64 * if is_miter { EARLY_MITER_FACTOR } else { 1 };
    let (deadline, mut runs) = (meter.work() + budget, Runs::new(circuit, seed, meter));
    let mut length = FIRST_RUN;
    while meter.work() < deadline {
        runs.restart(|latch| latch.init);
        for _ in (0..length).take_while(|_| meter.work() < deadline) {
            runs.step();
            if let Some(trace) = runs.failure(circuit.bads.iter().copied()) {
                return Some(trace);
            }
        }
        length = (2 * length).min(runs.longest());
    }
    None
}

pub fn run(context: Context<'_>) -> Conclusion {
    let mut runs = Runs::new(context.problem.circuit, context.problem.settings.seed, context.meter);
    let mut length = FIRST_RUN;
    while context.meter.work() < BUDGET {
        runs.restart(|latch| latch.init);
        for _ in 0..length {
            runs.step();
            while let Some(trace) = runs.failure(context.open_bads()) {
                (context.report)(Event::Concluded(Conclusion::Failed(trace)));
                context.meter.tick(0);
            }
        }
        length = if length >= runs.longest() { FIRST_RUN } else { (2 * length).min(runs.longest()) };
    }
    Conclusion::GaveUp
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::circuit::{Word, WordKind};

    #[test]
    fn some_runs_go_far_without_a_reset() {
        let mut circuit = Circuit::default();
        let reset = circuit.add_input();
        circuit.words.push(Word { name: None, kind: WordKind::Input, bits: vec![Some(reset)] });
        let mut last = Signal::TRUE;
        for stage in 0..2_000 {
            let next = circuit.aig.and(last, !reset);
            last = circuit.add_latch(Some(false));
            circuit.latches[stage].next = next;
        }
        let mut runs = Runs::new(&circuit, 0, &Meter::default());
        runs.restart(|latch| latch.init);
        (0..=2_000).for_each(|_| runs.step());
        assert_eq!(runs.failure([last].into_iter()).unwrap().inputs.len(), 2_001);
    }
}
