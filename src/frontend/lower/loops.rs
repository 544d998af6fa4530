//! Unrolls loops, until their conditions are 0 whatever the signals are.

use super::cells::{ONE, Refusable, ZERO, known, number, resized};
use super::process::{Jump, Place, Process, Root};
use super::state::{Key, Mark};
use crate::frontend::limits::{MAX_ITERATIONS, MAX_OPEN_ITERATIONS};
use crate::frontend::rtlil::Bit;
use crate::frontend::slang::tree::*;
use crate::frontend::slang::walk::{Effects, Node};

/// From this iteration on, a loop that changes at most so many bits is watched for a state that comes again.
const WATCHED_FROM: usize = 256;
const WATCHED_BITS: usize = 512;

/// Tells a loop that has no end, by Brent's search for a cycle in the constants that it has assigned.
#[derive(Default)]
struct Progress {
    iterations: usize,
    /// The iterations in which it might have ended.
    open: usize,
    earlier: Option<Vec<(Key, Option<bool>)>>,
}

impl<'a> Process<'a, '_> {
    fn advance(
        &mut self,
        progress: &mut Progress,
        mark: Mark,
        is_open: bool,
        is_counted: bool,
    ) -> Refusable<()> {
        progress.iterations += 1;
        progress.open += usize::from(is_open);
        let mut repeats = false;
        if !is_counted && progress.iterations >= WATCHED_FROM && self.state.size(mark) <= WATCHED_BITS {
            let now =
                Some(self.state.changes(mark).into_iter().map(|(key, bit)| (key, known(bit))).collect());
            repeats = now == progress.earlier;
            if progress.iterations.is_power_of_two() {
                progress.earlier = now;
            }
        }
        if repeats || progress.iterations > MAX_ITERATIONS || progress.open > MAX_OPEN_ITERATIONS {
            return Err(self.refusal("a loop that has no end, or no constant bound within the limit"));
        }
        Ok(())
    }

    /// `goes_on` prepares each iteration, which it is told the number of, and says whether it happens.
    fn unroll(
        &mut self,
        body: &'a Statement,
        is_counted: bool,
        mut goes_on: impl FnMut(&mut Self, usize) -> Refusable<Bit>,
    ) -> Refusable<()> {
        let mut continues = false;
        Node::Statement(body).walk(self.module, &mut |node| {
            continues |= matches!(node, Node::Statement(Statement { action: Action::Continue, .. }));
        });
        self.scoped([Jump::Break; 2], |this, mark| {
            let mut progress = Progress::default();
            while this.path != ZERO {
                let (before, condition) = (this.jumps, goes_on(this, progress.iterations)?);
                let ends = this.cells.not(condition);
                this.when(ends, |this| Ok(this.jump(Jump::Break)))?;
                match continues && this.path != ZERO {
                    true => this.scoped([Jump::Continue; 2], |this, _| this.run(body))?,
                    false => this.run(body)?,
                }
                if this.path != ZERO {
                    this.advance(&mut progress, mark, this.jumps > before, is_counted)?;
                }
            }
            Ok(())
        })
    }

    pub fn for_loop(
        &mut self,
        condition: Option<&'a Expression>,
        steps: &'a [Expression],
        body: &'a Statement,
        runs_once: bool,
    ) -> Refusable<()> {
        let outer = self.counters.len();
        self.counters
            .extend(steps.iter().flat_map(|step| Effects::of(Node::Expression(step), self.module).blocking));
        self.unroll(body, false, |this, iteration| {
            steps.iter().filter(|_| iteration > 0).try_for_each(|step| this.evaluate(step).map(drop))?;
            // Folding may be what ends the loop.
            let keeps_unknowns = std::mem::take(&mut this.cells.keeps_unknowns);
            let goes_on =
                condition.filter(|_| iteration > 0 || !runs_once).map_or(Ok(ONE), |it| this.condition(it));
            this.cells.keeps_unknowns = keeps_unknowns;
            goes_on
        })?;
        self.counters.truncate(outer);
        Ok(())
    }

    pub fn repeat(&mut self, count: &'a Expression, body: &'a Statement) -> Refusable<()> {
        if self.is_real(count) {
            return Err(self.refusal("a real number of repetitions"));
        }
        let times = self.evaluate(count)?;
        let times = resized(
            self.cells.settled(times),
            self.width(count).max(32) + 1,
            self.context.is_signed(count.of),
        );
        self.unroll(body, true, |this, done| {
            Ok(this.cells.less(&number(done as i64, times.len()), &times, true))
        })
    }

    pub fn foreach(&mut self, dimensions: &[(VariableId, i64, i64)], body: &'a Statement) -> Refusable<()> {
        self.unroll(body, true, |this, mut rest| {
            for &(variable, first, last) in dimensions.iter().rev() {
                let count = first.abs_diff(last) as usize + 1;
                let index = first + (last - first).signum() * (rest % count) as i64;
                let width = this.context.width(this.module.variables[variable as usize].of);
                let place = Place::whole(Root::Value(number(index, width).into()), width);
                this.frame.insert(variable, place);
                rest /= count;
            }
            Ok(if rest == 0 && !dimensions.is_empty() { ONE } else { ZERO })
        })
    }
}
