//! The monitor of an assertion, an assumption or a cover.
//!
//! An assertion fails, and a cover is reached, by one attempt, so the monitor looks for a run of the negated property,
//! or of the covered one. Most such runs are single threads, and then all attempts share the states. That needs no free
//! input, and lets induction learn from the assertion's earlier steps. Otherwise a free input picks one attempt.
//!
//! An assumption binds every attempt, so all join one run, in which attempts that are in the same state are one.

use super::Result;
use super::formula::{Formula, Formulas};
use super::gates::{Gates, Literal};
use super::properties::Clocking;
use super::property::{Expression, Operands, Property, Sequence, Tick};
use super::run::{Node, Run, Storage};
use super::sequences::Timing;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Assert,
    Assume,
    Cover,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub role: Role,
    pub property: Property,
    /// The clock at whose ticks attempts begin, and whether the property has another.
    pub tick: Tick,
    pub several_clocks: bool,
    /// An attempt begins only where this holds.
    pub enable: Option<Expression>,
    /// Whether `enable` need not hold at a tick, but asks for an attempt at the next.
    pub initial: bool,
    pub disable: Option<Expression>,
}

#[derive(Clone, Debug)]
pub struct Monitor {
    pub gates: Gates,
    /// The assertion fails, the assumption is broken or the cover is reached, in this step.
    pub event: Literal,
    /// The attempt that the monitor follows begins in this step.
    pub attempt: Option<Literal>,
    /// If it follows all attempts: the ticks since the oldest that fails now began, from the lowest bit.
    pub age: Vec<Literal>,
    /// Can be 1 exactly where the antecedent of an asserted implication matches.
    pub antecedent: Option<Literal>,
    /// For liveness. It is 1 infinitely often on a run that fails the assertion, or meets the assumption.
    pub justice: Option<Literal>,
    /// Whether a clock that stops could break it, as it has a strong wait.
    pub needs_ticks: bool,
    /// Whether some trace may meet the cover although no finite part of it does.
    pub needs_infinity: bool,
}

struct Builder<'a> {
    formulas: Formulas<'a>,
    gates: Gates,
    /// An attempt may begin, and attempts are not disabled.
    may_begin: Literal,
    enabled: Literal,
}

/// One attempt, followed to its end.
struct Followed {
    succeeds: Literal,
    begins: Literal,
    run: Run,
}

impl Monitor {
    pub fn new(statement: &Statement, operands: &Operands) -> Result<Self> {
        let clocking = Clocking { tick: statement.tick, several: statement.several_clocks };
        let mut builder = Builder::new(statement, operands);
        let formula = builder.formulas.property(&statement.property, clocking)?;
        let (mut attempt, mut antecedent, mut justice, mut needs_infinity) = (None, None, None, false);
        let (mut age, mut needs_ticks) = (Vec::new(), false);
        let event = match statement.role {
            Role::Assume => {
                let (broken, fair, run) = builder.every_attempt(formula)?;
                (justice, needs_ticks) = (fair, run.states.iter().any(|state| state.strong));
                broken
            }
            Role::Assert => {
                if let Some(matches) = builder.formulas.antecedent(&statement.property, clocking)? {
                    antecedent = Some(builder.any_attempt(matches)?.0);
                }
                let run = Run::of_all_threads(&builder.formulas, !formula, &mut builder.gates);
                if let Some((ages, run)) = run.and_then(|run| Some((run.ages()?, run))) {
                    let ends = builder.all_attempts(&run)?;
                    needs_ticks = run.states.iter().any(|state| !state.strong);
                    age = builder.age_of_oldest(&ends, &ages);
                    builder.any_end(ends)
                } else {
                    let followed = builder.one_attempt(!formula)?;
                    if followed.run.has_cycle(false) {
                        justice = Some(builder.endless_attempt(!formula)?);
                    }
                    needs_ticks = followed.run.states.iter().any(|state| !state.strong);
                    attempt = Some(followed.begins);
                    followed.succeeds
                }
            }
            Role::Cover => {
                let nonvacuous = builder.formulas.nonvacuous(&statement.property, clocking)?;
                let both = builder.formulas.and(formula, nonvacuous);
                let (succeeds, run) = builder.any_attempt(both)?;
                needs_infinity = statement.tick.is_none() && run.has_cycle(false);
                succeeds
            }
        };
        Ok(Self {
            gates: builder.gates,
            event,
            attempt,
            age,
            antecedent,
            justice,
            needs_ticks,
            needs_infinity,
        })
    }
}

/// What is 1 in the steps at which a match of `sequence` ends, wherever it began.
pub fn end_points(sequence: &Sequence, tick: Tick, operands: &Operands) -> Result<(Gates, Literal)> {
    let (mut formulas, mut gates) = (Formulas::new(operands), Gates::default());
    let every_match = !formulas.sequence(sequence, Timing { tick, strong: true }, Formula::END)?;
    let run = Run::new(&formulas, every_match, Storage::PerState, &mut gates);
    let reached = run.flow(&run.sources(Literal::TRUE), &mut gates);
    run.advance(&reached, Literal::TRUE, &mut gates)?;
    Ok((gates, run.end.map_or(Literal::FALSE, |end| reached[end])))
}

impl<'a> Builder<'a> {
    fn new(statement: &Statement, operands: &'a Operands) -> Self {
        let mut gates = Gates::default();
        let mut read = |expression: Option<Expression>, absent: bool| match expression {
            Some(it) if operands.expressions[it].constant.is_none() => gates.read(it, vec![], 1)[0],
            _ => Literal::TRUE
                .with_sign(expression.and_then(|it| operands.expressions[it].constant).unwrap_or(absent)),
        };
        let (tick, mut asked) = (read(statement.tick, true), read(statement.enable, true));
        let enabled = !read(statement.disable, false);
        if statement.initial && tick != Literal::TRUE {
            let waits = gates.register();
            gates.lasting.push(waits);
            asked = gates.or(asked, waits);
            let next = gates.and(asked, !tick);
            gates.set_next(waits, next);
        }
        let may_begin = gates.and(asked, tick);
        Self { formulas: Formulas::new(operands), gates, may_begin, enabled }
    }

    fn any_source(&mut self, run: &Run, sources: &[(usize, Literal)], of: fn(&Node) -> Literal) -> Literal {
        let each = sources.iter().map(|&(node, active)| self.gates.and(active, of(&run.nodes[node])));
        let each: Vec<_> = each.collect();
        self.gates.any(each)
    }

    fn run_for_one(&mut self, formula: Formula) -> Run {
        let run = Run::new(&self.formulas, formula, Storage::Shared, &mut self.gates);
        if run.interferes {
            Run::new(&self.formulas, formula, Storage::PerState, &mut self.gates)
        } else {
            run
        }
    }

    /// What can be 1 exactly where the formula has just come to hold for some attempt.
    fn any_attempt(&mut self, formula: Formula) -> Result<(Literal, Run)> {
        let Some(run) = Run::of_all_threads(&self.formulas, formula, &mut self.gates) else {
            return self.one_attempt(formula).map(|followed| (followed.succeeds, followed.run));
        };
        let ends = self.all_attempts(&run)?;
        Ok((self.any_end(ends), run))
    }

    /// For each state, and last for a new attempt: whether a thread succeeds from there in this step.
    fn all_attempts(&mut self, run: &Run) -> Result<Vec<Literal>> {
        let sources = run.sources(self.may_begin);
        let reached = run.flow(&sources, &mut self.gates);
        run.advance(&reached, self.enabled, &mut self.gates)?;
        Ok(sources.iter().map(|&(node, active)| self.gates.and(active, run.nodes[node].holds)).collect())
    }

    fn any_end(&mut self, ends: Vec<Literal>) -> Literal {
        let any = self.gates.any(ends);
        self.gates.and(any, self.enabled)
    }

    fn age_of_oldest(&mut self, ends: &[Literal], ages: &[usize]) -> Vec<Literal> {
        let ends = ends.iter().copied().zip(ages.iter().copied().chain([0]));
        let mut ends: Vec<_> = ends.filter(|&(end, _)| end != Literal::FALSE).collect();
        ends.sort_by_key(|&(_, age)| age);
        let (youngest, oldest) = (ends.first().map_or(0, |it| it.1), ends.last().map_or(0, |it| it.1));
        let bit = |bit: u32| {
            let of = |age: usize| Literal::TRUE.with_sign(age >> bit & 1 == 1);
            ends.iter()
                .skip(1)
                .fold(of(youngest), |younger, &(end, age)| self.gates.choose(end, of(age), younger))
        };
        (0..=oldest.max(1).ilog2()).map(bit).collect()
    }

    /// Begins an attempt when a free input says so and `idle`, unless its first step settles it.
    fn pick(&mut self, run: &Run, idle: Literal) -> Literal {
        let picked = self.gates.free();
        self.gates.all([self.may_begin, run.nodes[run.root].open, idle, picked])
    }

    fn one_attempt(&mut self, formula: Formula) -> Result<Followed> {
        let run = self.run_for_one(formula);
        let busy = self.gates.any(run.states.iter().map(|state| state.active));
        let begins = self.pick(&run, !busy);
        let sources = run.sources(begins);
        let reached = run.flow(&sources, &mut self.gates);
        let active = &sources[..run.states.len()];
        let (later, goes_on) = if run.forks {
            let unfinished = self.any_source(&run, active, |node| !node.holds);
            let failed = self.any_source(&run, active, |node| node.fails);
            (self.gates.and(busy, !unfinished), self.gates.and(self.enabled, !failed))
        } else {
            (self.any_source(&run, active, |node| node.holds), self.enabled)
        };
        run.advance(&reached, goes_on, &mut self.gates)?;
        let at_once = self.gates.and(self.may_begin, run.nodes[run.root].holds);
        let succeeds = self.gates.or(at_once, later);
        let succeeds = self.gates.and(succeeds, self.enabled);
        Ok(Followed { succeeds, begins: self.gates.or(begins, at_once), run })
    }

    /// What is 1 infinitely often if the formula holds for an attempt that never ends.
    fn endless_attempt(&mut self, formula: Formula) -> Result<Literal> {
        let run = self.run_for_one(formula);
        let has_begun = self.gates.register();
        self.gates.lasting.push(has_begun);
        let begins = self.pick(&run, !has_begun);
        let next = self.gates.or(has_begun, begins);
        self.gates.set_next(has_begun, next);
        let sources = run.sources(begins);
        let failed = self.any_source(&run, &sources, |node| node.fails);
        let goes_on = self.gates.and(self.enabled, !failed);
        let reached = run.flow(&sources, &mut self.gates);
        run.advance(&reached, goes_on, &mut self.gates)?;
        let busy = self.gates.any(run.states.iter().map(|state| state.active));
        let progress = self.progress(&run, goes_on);
        Ok(self.gates.and(busy, progress))
    }

    /// Whether the formula is broken for some attempt, and what must be 1 infinitely often besides.
    fn every_attempt(&mut self, formula: Formula) -> Result<(Literal, Option<Literal>, Run)> {
        let run = Run::new(&self.formulas, formula, Storage::PerState, &mut self.gates);
        let sources = run.sources(self.may_begin);
        let reached = run.flow(&sources, &mut self.gates);
        run.advance(&reached, self.enabled, &mut self.gates)?;
        let failed = self.any_source(&run, &sources, |node| node.fails);
        let fair = run.has_cycle(true).then(|| self.progress(&run, self.enabled));
        Ok((self.gates.and(failed, self.enabled), fair, run))
    }

    /// What is 1 infinitely often unless a thread stays among strong states for ever.
    ///
    /// This is the breakpoint construction of Miyano and Hayashi. It marks the threads that are in strong
    /// states, waits until all those have left them, and then marks again.
    fn progress(&mut self, run: &Run, goes_on: Literal) -> Literal {
        if !run.has_cycle(true) {
            return Literal::TRUE;
        }
        let gates = &mut self.gates;
        let strong: Vec<_> = (0..run.states.len()).filter(|&state| run.states[state].strong).collect();
        let marks: Vec<_> = strong.iter().map(|_| gates.register()).collect();
        let none_marked = !gates.any(marks.iter().copied());
        let marked = strong.iter().map(|&state| &run.states[state]).zip(&marks);
        let sources =
            marked.map(|(state, &mark)| (state.node, gates.choose(none_marked, state.active, mark)));
        let sources: Vec<_> = sources.collect();
        let entered = run.entered(&run.flow(&sources, gates), gates);
        for (&state, &mark) in strong.iter().zip(&marks) {
            let next = gates.and(entered[state], goes_on);
            gates.set_next(mark, next);
        }
        none_marked
    }
}
