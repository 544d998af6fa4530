//! The domain of a query: the variables that it decides and propagates.
//!
//! It is the cone of the assumptions and of all plain clauses. Gates outside it are functions of
//! their operands, so any model of the domain extends to them.

use super::{Builtin, OUTSIDE, UNSET, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Membership {
    Outside,
    /// In the cone of the last query.
    Cone,
    /// A root of that cone.
    Root,
    Permanent,
}

#[derive(Default)]
pub struct Domain {
    /// By variable: the range of its operands in `operands`.
    ranges: Vec<(u32, u32)>,
    operands: Vec<Var>,
    membership: Vec<Membership>,
    permanent: Vec<Var>,
    cone: Vec<Var>,
    roots: usize,
}

impl Domain {
    pub fn grow(&mut self) {
        self.ranges.push((0, 0));
        self.membership.push(Membership::Outside);
    }

    /// Notes that `gate`, the last one defined, reads `vars`.
    pub fn depend(&mut self, gate: Var, vars: impl Iterator<Item = Var>) {
        let (start, end) = &mut self.ranges[gate.index()];
        if start == end {
            *start = self.operands.len() as u32;
        }
        for var in vars {
            if var != gate && !self.operands[*start as usize..].contains(&var) {
                self.operands.push(var);
            }
        }
        *end = self.operands.len() as u32;
    }

    fn operand_positions(&self, var: Var) -> std::ops::Range<usize> {
        let (start, end) = self.ranges[var.index()];
        start as usize..end as usize
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.permanent.iter().chain(&self.cone).copied()
    }
}

impl Builtin {
    fn enter(&mut self, var: Var, membership: Membership) {
        self.domain.membership[var.index()] = membership;
        if !self.is_assigned(var.lit()) {
            self.set_both(var, UNSET);
        }
    }

    /// Makes the cone of the clause in `scratch` part of every later domain.
    pub(super) fn keep_scratch_in_domain(&mut self) {
        let is_new = |domain: &Domain, var: Var| domain.membership[var.index()] != Membership::Permanent;
        let mut pending: Vec<Var> =
            self.scratch.iter().map(|lit| lit.var()).filter(|&var| is_new(&self.domain, var)).collect();
        while let Some(var) = pending.pop() {
            if is_new(&self.domain, var) {
                self.enter(var, Membership::Permanent);
                self.domain.permanent.push(var);
                pending.extend(&self.domain.operands[self.domain.operand_positions(var)]);
            }
        }
    }

    /// Sets the domain to the cone of `roots`. Generalisation asks about ever smaller parts of one
    /// cube, so the last cone stays while it is not much too large.
    pub(super) fn focus(&mut self, roots: impl Iterator<Item = Var> + Clone) {
        let count = roots.clone().count();
        let is_known = |var: Var| {
            matches!(self.domain.membership[var.index()], Membership::Root | Membership::Permanent)
        };
        if count * 4 >= self.domain.roots * 3 && roots.clone().all(is_known) {
            return;
        }
        let mut cone = std::mem::take(&mut self.domain.cone);
        for var in cone.drain(..) {
            if self.domain.membership[var.index()] != Membership::Permanent {
                self.domain.membership[var.index()] = Membership::Outside;
                if !self.is_assigned(var.lit()) {
                    self.set_both(var, OUTSIDE);
                }
            }
        }
        for var in roots {
            if self.domain.membership[var.index()] == Membership::Outside {
                self.enter(var, Membership::Root);
                cone.push(var);
            }
        }
        let mut done = 0;
        while let Some(&var) = cone.get(done) {
            done += 1;
            // The permanent clauses imply a fixed gate's value, whatever its operands are.
            if self.is_assigned(var.lit()) {
                continue;
            }
            for position in self.domain.operand_positions(var) {
                let operand = self.domain.operands[position];
                if self.domain.membership[operand.index()] == Membership::Outside {
                    self.enter(operand, Membership::Cone);
                    cone.push(operand);
                }
            }
        }
        self.work += 12 * cone.len() as u64;
        self.domain.cone = cone;
        self.domain.roots = count;
    }
}
