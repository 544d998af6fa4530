//! Reachability on decision diagrams. It settles small designs full of XORs and sums, on which SAT is slow.

use super::context::{Claim, Conclusion, Context};
use crate::circuit::bdd::{Direction, Reach, reach};
use crate::circuit::{Circuit, Invariant};

pub fn run(context: Context<'_>, direction: Direction) -> Conclusion {
    let problem = context.problem;
    match reach(problem.circuit, &problem.bads().collect::<Vec<_>>(), direction, context.meter) {
        Some(Reach::Safe(aig, holds)) => Conclusion::Proved(Box::new(Claim {
            circuit: Circuit { aig, ..problem.circuit.clone() },
            invariant: Invariant {
                properties: problem.properties.to_vec(),
                clauses: vec![vec![holds]],
                ..Invariant::default()
            },
            findings: Vec::new(),
        })),
        Some(Reach::Fails(trace)) => Conclusion::Failed(trace),
        None => Conclusion::GaveUp,
    }
}
