//! `case`, `casez`, `casex` and `case inside`. The first arm that matches runs.

use super::cells::{ONE, Op, Refusable, X, Z, ZERO, constant, is_unknown, known, logics};
use super::process::Process;
use super::state::Mark;
use crate::base::tuning::netlist::CASE_SPLITS;
use crate::frontend::rtlil::{Bit, Signal};
use crate::frontend::slang::tree::*;
use crate::frontend::slang::walk::{Effects, Node};
use rustc_hash::FxHashSet;

/// The bits of the selector that an item asks for, each with its value.
type Cube = Vec<(Bit, bool)>;

fn is_wild(kind: CaseKind, value: Bit, item: Bit) -> bool {
    match kind {
        CaseKind::Normal => false,
        CaseKind::WildcardJustZ => value == Z || item == Z,
        CaseKind::WildcardXOrZ => is_unknown(value) || is_unknown(item),
        CaseKind::Inside => is_unknown(item),
    }
}

/// Whether each value is in some cube. It may say no to save work.
fn cover_all(cubes: Vec<Cube>, splits: &mut usize) -> bool {
    if cubes.iter().any(Vec::is_empty) {
        return true;
    }
    let Some(&(bit, _)) = cubes.first().and_then(|cube| cube.last()).filter(|_| *splits > 0) else {
        return false;
    };
    *splits -= 1;
    [false, true].into_iter().all(|value| {
        let possible = cubes.iter().filter(|cube| !cube.contains(&(bit, !value)));
        cover_all(
            possible.map(|cube| cube.iter().copied().filter(|it| it.0 != bit).collect()).collect(),
            splits,
        )
    })
}

impl<'a> Process<'a, '_> {
    pub fn case(&mut self, case: &'a Case) -> Refusable<()> {
        let value = self.evaluate(&case.value)?;
        let (mut conditions, mut cubes, mut rest) = (Vec::new(), Vec::new(), ONE);
        let (mut seen, mut are_exclusive) = (FxHashSet::default(), true);
        for (items, _) in &case.arms {
            let mut matches = Vec::new();
            for item in items {
                let may_be_needed = if matches!(item.operation, Operation::Constant(_)) { ONE } else { rest };
                let matched = self.when(may_be_needed, |this| this.item(case, &value, item))?;
                let (is_match, bits) = matched.unwrap_or((ZERO, Vec::new()));
                let literal = logics(&bits).filter(|bits| !bits.is_empty());
                are_exclusive &= literal.as_ref().is_some_and(|bits| {
                    bits.iter().all(|bit| bit.known().is_some()) && seen.insert(bits.clone())
                });
                if literal.is_some() && is_match != ZERO {
                    let pairs = value.iter().zip(&bits).filter(|(value, item)| {
                        !is_wild(case.kind, **value, **item) && known(**value).is_none()
                    });
                    cubes.extend(
                        pairs
                            .map(|(&value, &item)| Some((value, known(item).filter(|_| !is_unknown(value))?)))
                            .collect::<Option<Cube>>(),
                    );
                }
                rest = self.cells.and_not(rest, is_match);
                matches.push(is_match);
            }
            conditions.push(self.cells.truth(&matches));
        }
        let has_checks = |default: &'a Statement| {
            let effects = Effects::of(Node::Statement(default), self.module);
            !effects.checks.is_empty() || !effects.alarms.is_empty()
        };
        let mut default = case.default.as_ref();
        let overlap = self.overlap(case, &conditions);
        let is_complete = cover_all(cubes, &mut { CASE_SPLITS });
        let is_open = self.context.source.parallel_cases && case.is_full && default.is_none() && !is_complete;
        // An unknown selector matches no item, also where the items leave nothing out.
        let taint = if is_complete { self.cells.taint(&value) } else { None };
        let overlap = taint.filter(|_| default.is_none()).map_or(overlap, |it| self.cells.or(overlap, it));
        // Where they do, the last needs no test, and no latch is needed for the rest.
        if let Some(taint) = taint.filter(|_| default.is_some_and(|it| !has_checks(it)))
            && let Some(last) = conditions.iter().rposition(|&condition| condition != ZERO)
        {
            conditions[last] = self.cells.not(taint);
            are_exclusive = false;
        } else if (is_open || (is_complete && !default.is_some_and(has_checks)))
            && let Some(last) = conditions.iter().rposition(|&condition| condition != ZERO)
        {
            conditions.truncate(last);
            default = Some(&case.arms[last].1);
        }
        let undefined = if is_open { self.cells.or(overlap, rest) } else { overlap };
        let arm = |this: &mut Self, arm: usize| {
            this.run_all(if arm < conditions.len() { Some(&case.arms[arm].1) } else { default })
        };
        if undefined == ZERO {
            return self.branch(&conditions, are_exclusive, arm);
        }
        let mark = self.state.open();
        self.branch(&conditions, are_exclusive, arm)?;
        self.undefine(mark, undefined);
        Ok(())
    }

    /// Whether it matches, and its bits unless it is a range or a string.
    fn item(&mut self, case: &'a Case, value: &[Bit], item: &'a Expression) -> Refusable<(Bit, Signal)> {
        match (&case.value.operation, &item.operation) {
            (Operation::Text(value), Operation::Text(item)) => {
                return Ok((constant(value == item), Vec::new()));
            }
            (_, Operation::Constant(_)) if self.width(item) == value.len() && !self.is_real(item) => {}
            _ if case.kind == CaseKind::Inside || self.is_real(item) => {
                return Ok((self.is_member(value, &case.value, item)?, Vec::new()));
            }
            _ => {}
        }
        let bits = self.evaluate(item)?;
        if bits.len() != value.len() {
            return Err(self.refusal("a case item of another width"));
        }
        Ok((self.cells.matches(value, &bits, |value, item| is_wild(case.kind, value, item)), bits))
    }

    /// 1 where synthesis has been told that two arms never match, and they do.
    fn overlap(&mut self, case: &Case, conditions: &[Bit]) -> Bit {
        let is_literal = |(items, _): &(Vec<Expression>, Statement)| {
            items.iter().all(|it| matches!(it.operation, Operation::Constant(_)))
        };
        if !self.context.source.parallel_cases
            || !case.is_parallel
            || (case.kind == CaseKind::Normal && case.arms.iter().all(is_literal))
        {
            return ZERO;
        }
        let (mut any, mut twice) = (ZERO, Vec::new());
        for &condition in conditions {
            twice.push(self.cells.and(any, condition));
            any = self.cells.or(any, condition);
        }
        self.cells.reduce(Op::Any, &twice)
    }

    /// Makes what has been assigned since `mark` an `x` where `undefined` is 1.
    fn undefine(&mut self, mark: Mark, undefined: Bit) {
        for run in self.state.close(mark).chunk_by(|a, b| a.0.precedes(b.0)) {
            let value: Signal = run.iter().map(|it| it.1).collect();
            let value = self.cells.mux(undefined, &vec![X; run.len()], &value);
            run.iter().zip(value).for_each(|(it, bit)| self.state.set(it.0, bit));
        }
    }
}
