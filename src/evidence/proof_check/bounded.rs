//! Checks a bounded PASS on the unsimplified circuit, by a solver whose every step is checked in turn.

use super::tseitin::Tseitin;
use super::unrolling::Unrolling;
use super::{ProofChecker, refuted};
use crate::base::Result;
use crate::circuit::{Circuit, Signal};
use crate::sat::audited_solver;

impl ProofChecker<'_> {
    /// Checks that none of `properties` fails in the first `steps` steps, given the equalities.
    pub fn check_steps(&self, circuit: &Circuit, properties: &[usize], steps: usize) -> Result<()> {
        let bads: Vec<Signal> = properties.iter().map(|&property| circuit.bads[property]).collect();
        let constraints: Vec<Vec<Signal>> = circuit.constraints.iter().map(|&signal| vec![signal]).collect();
        let roots = [&bads[..], &circuit.constraints].concat();
        let mut unrolling = Unrolling::new(self, circuit, &roots, true, true);
        unrolling.encoding = Tseitin::new(audited_solver(self.meter));
        for step in 0..steps {
            unrolling.step();
            unrolling.assume(&constraints);
            if !unrolling.refute_any(&bads) {
                return Err(refuted(&format!("the solver's proof does not show that step {step} is safe")));
            }
        }
        Ok(())
    }
}
