//! The few gates in which two signals differ, down to the signals that they share.
//!
//! Synthesis rewrites small pieces of logic, so most pairs of equal signals are the same function of
//! a few shared ones, and a truth table shows that far sooner than a solver does.

use super::{Aig, Signal};

/// Every operand of `gates` is the constant, a leaf or an earlier gate.
#[derive(Default)]
pub struct Window {
    pub leaves: Vec<usize>,
    /// In ascending order.
    pub gates: Vec<usize>,
    /// The nodes still to be placed, in ascending order, each with a bit for each root that reads it.
    frontier: Vec<(usize, u8)>,
}

impl Window {
    pub const MOST_LEAVES: usize = 11;
    const MOST_GATES: usize = 80;

    /// Becomes the window of `roots`. Says whether that is small enough.
    pub fn open(&mut self, aig: &Aig, roots: [Signal; 2]) -> bool {
        self.leaves.clear();
        self.gates.clear();
        self.frontier.clear();
        self.reach(roots[0], 1);
        self.reach(roots[1], 2);
        while let Some((node, readers)) = self.frontier.pop() {
            match aig.operands(node).filter(|_| readers != 3) {
                Some(operands) => {
                    self.gates.push(node);
                    operands.into_iter().for_each(|operand| self.reach(operand, readers));
                }
                None => self.leaves.push(node),
            }
            if self.gates.len() > Self::MOST_GATES || self.leaves.len() > 2 * Self::MOST_LEAVES {
                return false;
            }
        }
        // A shared gate is not free of the other leaves if they decide it.
        for index in 0..self.leaves.len() {
            let node = self.leaves[index];
            let is_inside =
                |signal: &Signal| self.leaves.contains(&signal.node()) || self.gates.contains(&signal.node());
            if aig.operands(node).is_some_and(|operands| operands.iter().all(is_inside)) {
                self.gates.push(node);
                self.leaves[index] = 0;
            }
        }
        self.leaves.retain(|&node| node != 0);
        self.gates.sort_unstable();
        self.leaves.len() <= Self::MOST_LEAVES
    }

    fn reach(&mut self, signal: Signal, readers: u8) {
        match self.frontier.binary_search_by_key(&signal.node(), |entry| entry.0) {
            _ if signal.is_constant() => {}
            Ok(position) => self.frontier[position].1 |= readers,
            Err(position) => self.frontier.insert(position, (signal.node(), readers)),
        }
    }
}
