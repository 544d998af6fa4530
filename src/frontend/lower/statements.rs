//! Runs the statements of a process.

use super::cells::{ONE, Refusable, Refusal, ZERO};
use super::process::{Jump, Process, When};
use super::sites::Key;
use crate::frontend::limits::MAX_STATEMENTS;
use crate::frontend::slang::tree::*;
use crate::frontend::slang::walk::Effects;

impl<'a> Process<'a, '_> {
    pub fn run_all(&mut self, statements: impl IntoIterator<Item = &'a Statement>) -> Refusable<()> {
        statements.into_iter().try_for_each(|statement| self.run(statement))
    }

    pub fn run(&mut self, statement: &'a Statement) -> Refusable<()> {
        if self.path == ZERO {
            return Ok(());
        }
        self.work += 1;
        if self.work > MAX_STATEMENTS || self.context.stop.is_raised() {
            return Err(Refusal::of(
                statement.span,
                format_args!("a process that runs over {MAX_STATEMENTS} statements"),
            ));
        }
        let outer = std::mem::replace(&mut self.cells.span, statement.span);
        self.visit(Key::Arm(statement));
        self.act(&statement.action)?;
        self.cells.span = outer;
        Ok(())
    }

    fn act(&mut self, action: &'a Action) -> Refusable<()> {
        match action {
            Action::Empty => Ok(()),
            Action::List(all) => self.run_all(all),
            Action::Block { id, name, body } => {
                self.blocks.push(name);
                self.scoped([Jump::Disable(*id); 2], |this, _| this.run(body))?;
                self.blocks.pop();
                Ok(())
            }
            Action::Evaluate(expression) => self.evaluate(expression).map(drop),
            Action::Declare(variable) => self.declare(*variable),
            Action::Return(value) => {
                let value = value.as_ref().map(|it| self.evaluate_relaxed(it, it));
                let value = value.transpose()?;
                if let Some((value, place)) = value.zip(self.results.last().cloned().flatten()) {
                    self.write_place(&place, value, false);
                }
                self.leave(Jump::Return)
            }
            Action::Continue => self.leave(Jump::Continue),
            Action::Break => self.leave(Jump::Break),
            Action::Disable(block) => self.leave(Jump::Disable(*block)),
            Action::If { .. } => self.chain(action),
            Action::Case(case) => self.case(case),
            Action::For { start, condition, steps, body } => {
                start.iter().try_for_each(|it| self.evaluate(it).map(drop))?;
                self.for_loop(condition.as_ref(), steps, body, false)
            }
            Action::DoWhile { condition, body } => self.for_loop(Some(condition), &[], body, true),
            Action::Repeat { count, body } => self.repeat(count, body),
            Action::Foreach { dimensions, body } => self.foreach(dimensions, body),
            Action::Timed { timing, body } => match (&**timing, self.when) {
                (Timing::Delay, When::Later(_))
                    if self.scopes.iter().all(|scope| scope.jumps[0] != Jump::Break) =>
                {
                    self.run(body)
                }
                _ => Err(self.refusal(
                    "a process that waits for time or for an event in its body, as with `#`, `@` or `wait`",
                )),
            },
            Action::Immediate { check, condition, pass, fail } => {
                self.immediate(check, condition, [pass.as_deref(), fail.as_deref()])
            }
            Action::Concurrent(statement) => self.concurrent(statement),
            Action::Force(assignment) => self.force(assignment),
            Action::Release(target) => {
                let mut effects = Effects::default();
                target.roots(&mut effects.assigns);
                self.refuse(&effects, self.refusal("a `force` that is released"), 1).map(drop)
            }
            Action::Unsupported(it) => {
                let mut effects = Effects::default();
                effects.add(it);
                self.refuse(&effects, Refusal::of(it.span, &it.what), 1).map(drop)
            }
            Action::Invalid => {
                let refusal = self.refusal("a statement that slang does not accept");
                self.notes.fail(refusal.clone());
                Err(refusal)
            }
        }
    }

    /// Nothing tells what the other process would leave undone, so its `disable` is an ERROR in any case.
    fn leave(&mut self, jump: Jump) -> Refusable<()> {
        if !self.jump(jump) {
            self.notes.fail(self.refusal("a `disable` of a block that it is not in"));
        }
        Ok(())
    }

    /// An `if` and all the `else if` after it are one branch, so that their cost is linear.
    fn chain(&mut self, mut action: &'a Action) -> Refusable<()> {
        let (mut conditions, mut arms, mut rest) = (Vec::new(), Vec::new(), ONE);
        while let Action::If { condition, then, otherwise } = action {
            let condition = self.when(rest, |this| this.condition(condition))?.unwrap_or(ZERO);
            rest = self.cells.and_not(rest, condition);
            conditions.push(condition);
            arms.push(&**then);
            match otherwise.as_deref() {
                Some(Statement { action: next @ Action::If { .. }, .. }) => action = next,
                last => {
                    arms.extend(last);
                    break;
                }
            }
        }
        self.branch(&conditions, false, |this, arm| {
            if arm == arms.len() {
                this.visit(Key::Else(arms[arm - 1]));
            }
            this.run_all(arms.get(arm).copied())
        })
    }
}
