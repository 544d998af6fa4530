//! The reset sequence, and the delay of the reference's outputs.

use super::Options;
use super::logic::Logic;
use super::ports::Pair;
use crate::base::{Error, Result};
use crate::model::{Binary, Model, NodeId, Sort};

/// By input: the level at which it is an active reset, if it is one.
pub fn reset_levels(inputs: &[Pair], options: &Options) -> Result<Vec<Option<bool>>> {
    let mut levels = vec![None; inputs.len()];
    for reset in &options.resets {
        let text = reset.trim();
        let name = text.strip_prefix(['!', '~']).unwrap_or(text).trim_start();
        let fault = |cause: &str| Error::new(format!("--reset {reset}: `{name}` {cause}"));
        let index =
            inputs.iter().position(|input| input.name == name).ok_or_else(|| fault("is not an input"))?;
        if inputs[index].sort != Sort::Bits(1) {
            return Err(fault("is wider than one bit"));
        }
        if levels[index].replace(name == text).is_some_and(|level| level != (name == text)) {
            return Err(fault("is given with both levels"));
        }
    }
    Ok(levels)
}

/// The signal of each input. A reset is driven and not assumed, so that equalities need no constraint.
pub fn drive_inputs(
    model: &mut Model,
    inputs: &[Pair],
    levels: &[Option<bool>],
    options: &Options,
) -> Vec<NodeId> {
    let is_early = levels.iter().any(Option::is_some).then(|| first_steps(model, options.reset_steps.max(1)));
    let drive = |(input, level): (&Pair, &Option<bool>)| {
        let (Some(is_early), Some(level)) = (is_early, *level) else {
            return model.add_input(input.sort, Some(input.name.clone()));
        };
        let later = match options.reset_again {
            true => model.add_input(input.sort, Some(format!("{}#again", input.name))),
            false => model.filled(1, !level),
        };
        let active = model.filled(1, level);
        let node = model.ite(is_early, active, later);
        model.wires.push(crate::model::Wire { node, name: input.name.clone() });
        node
    };
    inputs.iter().zip(levels).map(drive).collect()
}

/// A signal that is 1 in the first `steps` steps.
fn first_steps(model: &mut Model, steps: usize) -> NodeId {
    let width = steps.ilog2() + 1;
    let count = model.add_state(Sort::Bits(width), Some("#reset".into()));
    let (zero, one, last) =
        (model.filled(width, false), model.constant(width, 1u8), model.constant(width, steps));
    let (is_early, more) = (model.binary(Binary::Neq, count, last), model.binary(Binary::Add, count, one));
    let next = model.ite(is_early, more, count);
    model.connect(count, Some(zero), Some(next));
    is_early
}

/// Whether some reset is active.
pub fn in_reset(model: &mut Model, signals: &[NodeId], levels: &[Option<bool>]) -> NodeId {
    let mut any = model.filled(1, false);
    for (&signal, level) in signals.iter().zip(levels) {
        if let Some(level) = *level {
            let active = if level { signal } else { model.not(signal) };
            any = model.or(any, active);
        }
    }
    any
}

/// Whether outputs count: `latency` steps have passed, and no reset was active in them or is now.
pub fn counts(model: &mut Model, in_reset: NodeId, latency: usize) -> NodeId {
    let zero = model.filled(1, false);
    (1..=latency).fold(model.not(in_reset), |earlier, step| {
        let later = model.add_state(Sort::Bits(1), Some(format!("#counts{step}")));
        model.connect(later, Some(zero), Some(earlier));
        model.without(later, in_reset)
    })
}

/// Adds `latency` registers behind each of the reference's `outputs`. They start at `x`.
pub fn delay(reference: &mut Model, outputs: &mut [Pair], latency: usize) {
    for output in outputs.iter_mut().filter(|_| latency > 0) {
        let last = (1..=latency).fold(reference.join(&output.parts[0]), |earlier, step| {
            let later = reference.add_state(output.sort, Some(format!("{}#delayed{step}", output.name)));
            reference.connect(later, None, Some(earlier));
            later
        });
        output.parts[0] = vec![last];
    }
}
