//! `--reset`: drives some inputs, active in the first steps and inactive or free after them.

use super::draft::{Role, TermId};
use super::translate::Translator;
use crate::base::{Error, Result};
use crate::frontend::rtlil::{Flow, plain};
use crate::model::{Binary, Sort, Unary};
use rustc_hash::FxHashMap;

impl Translator<'_> {
    /// The value of each reset input, by its index among the wires of the top module.
    pub(super) fn start_reset(&mut self) -> Result<FxHashMap<usize, TermId>> {
        let (mut values, mut levels) = (FxHashMap::default(), FxHashMap::default());
        if self.options.resets.is_empty() {
            return Ok(values);
        }
        let in_reset = self.first_steps(self.options.reset_steps as u64);
        self.in_reset = Some(in_reset);
        for expression in &self.options.resets {
            let inverted = expression.trim().strip_prefix(['!', '~']);
            let name = inverted.unwrap_or(expression).trim();
            let wire = self.reset_input(name)?;
            match levels.insert(wire, inverted.is_none()) {
                Some(level) if level == inverted.is_none() => continue,
                Some(_) => {
                    return Err(Error::new(format!("--reset: `{name}` cannot be active both high and low")));
                }
                None => {}
            }
            let mut active = in_reset;
            if self.options.reset_again {
                let again = self.draft.leaf(Role::Free, Sort::Bits(1), &format!("{name}#again")).term;
                active = self.draft.or(in_reset, again);
            }
            values.insert(wire, self.draft.signed_by(active, inverted.is_none()));
        }
        Ok(values)
    }

    /// 1 in the first `steps` steps, and at least in step 0.
    fn first_steps(&mut self, steps: u64) -> TermId {
        if steps <= 1 {
            return self.first_step();
        }
        let zero = self.draft.constant(steps.ilog2() + 1, 0u8);
        let count = self.draft.delayed(zero, false, "#reset_steps");
        let (active, more) =
            (self.draft.with_number(Binary::Ult, count, steps), self.draft.unary(Unary::Inc, count));
        self.draft.leaf_of(count).next = Some(self.draft.ite(active, more, count));
        active
    }

    fn reset_input(&self, name: &str) -> Result<usize> {
        let mut inputs = self.flat.scopes[0].ports();
        inputs.retain(|(_, _, flow)| *flow == Flow::Input);
        let nearest = inputs.iter().min_by_key(|(_, wire, _)| strsim::levenshtein(name, plain(&wire.name)));
        Err(Error::new(match nearest {
            Some(&(index, wire, _)) if plain(&wire.name) == name && wire.width == 1 => return Ok(index),
            Some((_, wire, _)) if plain(&wire.name) == name => {
                format!("--reset: the input `{name}` has {} bits, and a reset has one", wire.width)
            }
            Some((_, wire, _)) => {
                format!(
                    "--reset: the top module has no input `{name}`; the nearest is `{}`",
                    plain(&wire.name)
                )
            }
            None => format!("--reset: the top module has no input, so none is `{name}`"),
        }))
    }
}
