//! Finds assumptions that end every run, and so make a PASS empty.

use crate::base::Meter;
use crate::base::meter::MILLI;
use crate::circuit::Circuit;
use crate::circuit::cnf::{Mapping, Unroller};
use crate::evidence::outcome::Vacuity;
use crate::sat::{Answer, Backend, UNLIMITED};

/// Step 0 is always decided. Later ones are looked at up to this many, while the budget lasts.
const STEPS: usize = 32;
const BUDGET: u64 = 25 * MILLI;

pub fn find(circuit: &Circuit, mapping: &Mapping, backend: Backend, meter: &Meter) -> Vacuity {
    let mut unroller = Unroller::new(circuit, mapping, true, backend.short(meter), meter);
    let deadline = meter.work() + BUDGET;
    for step in (0..STEPS).filter(|_| !circuit.constraints.is_empty()) {
        unroller.constrain(step);
        let budget = if step == 0 { UNLIMITED } else { deadline.saturating_sub(meter.work()) };
        match unroller.solver().query(&[], &[], budget) {
            Answer::Unsat => return Vacuity::EndsAt(step),
            Answer::Sat if meter.work() < deadline => {}
            _ => break,
        }
    }
    Vacuity::None
}
