//! Bounded search for a fault of any open assignment. One solver serves them all, and chooses which is relaxed.

use super::Catches;
use super::bench::Bench;
use crate::base::tuning::coverage::search::*;
use crate::base::{Meter, Result, Rng};
use crate::circuit::cnf::{Mapping, Unroller};
use crate::circuit::{BitTrace, Blasted, Circuit};
use crate::coverage::context::Turn;
use crate::coverage::variant::{choice_latches, pool_inputs};
use crate::sat::{Answer, Lit};

impl Catches<'_> {
    fn sieve_steps(&self) -> usize {
        self.context.bound().unwrap_or(SIEVE_STEPS).min(SIEVE_STEPS)
    }

    pub fn can_sieve(&self) -> bool {
        self.unsieved_parts().next().is_some()
    }

    fn unsieved_parts(&self) -> impl Iterator<Item = usize> {
        self.open_parts().filter(|&part| self.parts[part].sieved < self.sieve_steps())
    }

    pub fn sieve(&mut self, allowance: u64) -> Result<Turn> {
        self.share(&self.unsieved_parts().collect::<Vec<_>>(), allowance, Self::sieve_part)
    }

    /// A step that is hard to finish is passed over, since a later one may have easy faults.
    fn sieve_part(&mut self, part: usize, allowance: u64) -> Result<Turn> {
        let (meter, backend) = (&self.context.meter(), self.context.job.settings.backend);
        let Some((bench, blasted)) = self.blasted_bench(part, meter) else { return Ok(Turn::default()) };
        let (circuit, mut has_decided) = (&blasted.circuit, false);
        let mapping = Mapping::of(circuit, false, meter);
        let mut unroller = Unroller::new(circuit, &mapping, true, backend.long(meter), meter);
        let chosen = choice_latches(circuit).into_iter();
        let chosen: Vec<Lit> =
            chosen.map(|(latch, _)| unroller.lit(0, circuit.latches[latch].signal)).collect();
        (0..self.parts[part].sieved).for_each(|step| unroller.constrain(step));
        let deadline = meter.work() + allowance;
        for step in (self.parts[part].sieved..self.sieve_steps()).take_while(|_| meter.work() < deadline) {
            unroller.constrain(step);
            let bads: Vec<Lit> = circuit.bads.iter().map(|&bad| unroller.lit(step, bad)).collect();
            loop {
                let budget = (allowance / QUERIES_PER_TURN).min(deadline.saturating_sub(meter.work()));
                let answer = unroller.solver().query(&[], &bads, budget);
                if answer != Answer::Sat {
                    let sieved = &mut self.parts[part].sieved;
                    *sieved += usize::from(answer == Answer::Unsat && *sieved == step);
                    break;
                }
                has_decided = true;
                let Some(caught) = self.follow_up(&bench, &blasted, unroller.trace(step + 1), meter)? else {
                    return Ok(Turn { work: meter.work(), has_decided });
                };
                for choice in caught {
                    let other = chosen.iter().enumerate().map(|(bit, &lit)| lit ^ (choice >> bit & 1 == 1));
                    unroller.solver().add_clause(&other.collect::<Vec<_>>());
                }
            }
        }
        Ok(Turn { work: meter.work(), has_decided })
    }

    /// Enters the catch of `run`, and tries its inputs on every other open assignment: one that runs on the same rare
    /// condition is often caught with it. Gives the choices that are caught, or nothing if the design itself fails.
    fn follow_up(
        &mut self,
        bench: &Bench,
        blasted: &Blasted,
        mut run: BitTrace,
        meter: &Meter,
    ) -> Result<Option<Vec<usize>>> {
        let (circuit, sites) = (&blasted.circuit, &bench.variant.sites);
        let (chosen, mut caught) = (choice_latches(circuit), Vec::new());
        let mut enter = |this: &mut Self, run: &BitTrace| {
            let finding = this.replay(bench, blasted, run)?;
            let has_fault = finding.site.is_some();
            caught.push(chosen.iter().map(|&(latch, bit)| usize::from(run.start[latch]) << bit).sum());
            this.enter(finding)?;
            meter.tick(REPLAY_WORK * (run.inputs.len() * bench.variant.model.nodes.len()) as u64);
            Result::Ok(has_fault)
        };
        if !enter(self, &run)? {
            return Ok(None);
        }
        let mut rng = Rng::new(meter.work());
        for input in pool_inputs(circuit) {
            run.inputs.iter_mut().for_each(|step| step[input] = rng.word() & 1 == 1);
        }
        let open: Vec<usize> = (1..=sites.len()).filter(|&choice| self.is_open(sites[choice - 1])).collect();
        for batch in open.chunks(64) {
            for (choice, steps) in failures(circuit, &run, &chosen, batch, meter) {
                let mut own = BitTrace { start: run.start.clone(), inputs: run.inputs[..steps].to_vec() };
                chosen.iter().for_each(|&(latch, bit)| own.start[latch] = choice >> bit & 1 == 1);
                if !enter(self, &own)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some(caught))
    }
}

/// The `choices` with which an assertion fails on `run`, each with the steps that that takes.
fn failures(
    circuit: &Circuit,
    run: &BitTrace,
    chosen: &[(usize, usize)],
    choices: &[usize],
    meter: &Meter,
) -> Vec<(usize, usize)> {
    let (mut values, mut alive, mut found) = (vec![0; circuit.aig.size()], !0u64, Vec::new());
    let everywhere = |value: bool| u64::from(value).wrapping_neg();
    circuit
        .latches
        .iter()
        .zip(&run.start)
        .for_each(|(latch, &it)| values[latch.signal.node()] = everywhere(it));
    for &(latch, bit) in chosen {
        let lanes = choices.iter().enumerate().map(|(lane, &choice)| (choice as u64 >> bit & 1) << lane);
        values[circuit.latches[latch].signal.node()] = lanes.sum();
    }
    for (inputs, steps) in run.inputs.iter().zip(1..) {
        circuit.inputs.iter().zip(inputs).for_each(|(input, &it)| values[input.node()] = everywhere(it));
        circuit.aig.simulate(&mut values);
        meter.tick(3 * values.len() as u64);
        alive = circuit.constraints.iter().fold(alive, |alive, it| alive & it.pattern(&values));
        let failing = circuit.bads.iter().fold(0, |any, bad| any | bad.pattern(&values)) & alive;
        found.extend(
            choices.iter().enumerate().filter(|(lane, _)| failing >> lane & 1 == 1).map(|it| (*it.1, steps)),
        );
        alive &= !failing;
        circuit.advance(&mut values, !0);
    }
    found
}
