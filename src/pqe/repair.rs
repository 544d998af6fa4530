//! Plugs: from one model that can be mended, a whole cube of models that can.
//!
//! Take a model that breaks a target clause, and a model of the whole formula at the same values of
//! the free variables. Copy from the second only what the target needs, then what the clauses that
//! this disturbs need, and so on. The same patch mends every model that agrees with the literals
//! that the disturbed clauses rely on, whatever the rest of the formula does.

use super::formula::{ClauseId, Formula};
use crate::base::Meter;
use crate::base::tuning::pqe::repair::*;
use crate::sat::Lit;
use rustc_hash::FxHashSet;

/// Values by variable.
pub struct Assignment(pub Vec<bool>);

impl Assignment {
    pub fn satisfies(&self, lit: Lit) -> bool {
        self.0[lit.var().index()] != lit.is_negated()
    }
}

/// A cube in which any model of the other clauses can be mended to satisfy `targets` too.
///
/// With `broken`, the patch stays as small as it can, and the cube may have quantified literals of
/// that model. With none, the cube is over free variables, as in plain EG-PQE.
pub fn mendable_cube(
    formula: &Formula,
    targets: &[ClauseId],
    mended: &Assignment,
    broken: Option<&Assignment>,
    meter: &Meter,
) -> Vec<Lit> {
    let is_condition = |lit| formula.is_free(lit) || broken.is_some_and(|model| model.satisfies(lit));
    let mut chosen = FxHashSet::default();
    let mut cube = Vec::new();
    let mut disturbed = targets.to_vec();
    while let Some(id) = disturbed.pop() {
        let clause = formula.clause(id);
        meter.tick(clause.len() as u64 * LITERAL);
        if clause.iter().any(|lit| chosen.contains(lit)) {
            continue;
        }
        let options = clause.iter().copied().filter(|&lit| mended.satisfies(lit));
        let best = options.min_by_key(|&lit| is_condition(lit) != broken.is_some());
        let lit = best.expect("a model satisfies every clause of its component");
        chosen.insert(lit);
        if is_condition(lit) {
            cube.push(lit);
        } else {
            disturbed.extend(formula.with(!lit));
        }
    }
    cube
}
