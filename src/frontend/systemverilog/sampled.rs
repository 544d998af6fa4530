//! The registers that `$past` made: gives them their clock, gate and first value, or what they ask for.

use super::decode::{self, Clock, Decoder, Meaning, Result, refuse};
use super::editor::{Editor, ONE};
use super::emit::{Emitter, Stepping};
use super::temporal::end_points;
use super::terms::Term;
use crate::frontend::rtlil::{Bit, Logic, Signal};
use rustc_hash::{FxHashMap, FxHashSet};

/// As `MAX_PAST` in `sv_sampled.py`.
const MAX_PAST: u32 = 1 << 14;

pub struct Sampler<'a> {
    operators: &'a [String],
    /// The user's signals that the expressions read.
    pub reads: Vec<Bit>,
    /// Whether any of them looks at an earlier step.
    pub looks_back: bool,
    /// Whether the expression is heeded between ticks too, in a model whose signals change once a step.
    between_ticks: bool,
    seen: FxHashSet<usize>,
}

impl<'a> Sampler<'a> {
    pub fn new(operators: &'a [String]) -> Self {
        Self { operators, reads: vec![], looks_back: false, between_ticks: false, seen: FxHashSet::default() }
    }

    pub fn settle_all(&mut self, meanings: &[Meaning], editor: &mut Editor) -> Result<()> {
        meanings.iter().try_for_each(|meaning| match meaning {
            Meaning::Sampled { bits, clock, .. } => self.settle(bits, clock, editor),
            Meaning::Tick(clock) => self.settle(&clock.gate, &Clock::of(clock.edge), editor),
        })
    }

    /// The same for a `disable iff`, in a model with one step for each cycle of the clock.
    pub fn settle_disable(&mut self, meaning: &Meaning, editor: &mut Editor) -> Result<()> {
        self.between_ticks = true;
        let settled = self.settle_all(std::slice::from_ref(meaning), editor);
        self.between_ticks = false;
        settled
    }

    /// Settles every register behind `bits`, which `clock` samples.
    fn settle(&mut self, bits: &[Bit], clock: &Clock, editor: &mut Editor) -> Result<()> {
        let cone = editor.cone(bits);
        self.reads.extend(cone.signals);
        cone.registers.into_iter().try_for_each(|register| self.register(register, clock, editor))
    }

    pub fn register(&mut self, register: usize, clock: &Clock, editor: &mut Editor) -> Result<()> {
        if !self.seen.insert(register) || !editor.removed.insert(register) {
            return Ok(());
        }
        let (input, output) = (editor.port(register, "D"), editor.port(register, "Q"));
        let Some((request, payload)) = Term::parse(&input, editor, self.operators) else {
            self.settle(&input, clock, editor)?;
            let start = First::of(&input, editor);
            let before = self.past(&input, &start, 1, clock, ONE, editor)?;
            answer(&output, before, start, editor);
            return Ok(());
        };
        match (request.operator, &request.operands[..]) {
            ("variable", _) => Ok(()),
            ("$past", [steps, gate, event]) => {
                let clock = Clock::read(event, editor)?.unwrap_or_else(|| clock.clone());
                let gate = if gate.is_absent() { &vec![ONE] } else { decode::bits(gate)? };
                [payload, gate].into_iter().try_for_each(|bits| self.settle(bits, &clock, editor))?;
                let (steps, gate) = (decode::number(steps, editor, MAX_PAST)?, editor.truth(gate));
                let start = First::of(payload, editor);
                let before = self.past(payload, &start, steps, &clock, gate, editor)?;
                answer(&output[..payload.len()], before, start, editor);
                Ok(())
            }
            (function @ ("$rose" | "$fell" | "$stable" | "$changed"), [event]) => {
                let clock = match self.between_ticks && is_both_edges(event, clock, editor) {
                    true => clock.clone(),
                    false => Clock::read(event, editor)?.unwrap_or_else(|| clock.clone()),
                };
                let value = &match (function, editor.driver(payload[0])) {
                    ("$rose" | "$fell", _) | (_, None) => payload.to_vec(),
                    (_, Some(cell)) if editor.module.cells[cell].kind == "$eqx" => editor.port(cell, "A"),
                    _ => return refuse("a form that Yosys has changed"),
                };
                self.settle(value, &clock, editor)?;
                let result = self.change(function, value, &clock, editor)?;
                editor.module.connections.push((vec![output[0]], vec![result]));
                Ok(())
            }
            ("triggered" | "ended", [sequence]) => self.triggered(sequence, clock, output[0], editor),
            ("triggered" | "ended", [sequence, default]) => {
                let Some(clock) = Clock::read(decode::leading_event(sequence).unwrap_or(default), editor)?
                else {
                    return refuse("`.triggered` of a sequence with no clock");
                };
                self.triggered(sequence, &clock, output[0], editor)
            }
            ("matched", _) => refuse("`.matched`"),
            _ => refuse("a sequence inside a sampled-value function"),
        }
    }

    fn past(
        &mut self,
        input: &[Bit],
        start: &First,
        steps: u32,
        clock: &Clock,
        gate: Bit,
        editor: &mut Editor,
    ) -> Result<Signal> {
        if steps == 0 {
            return refuse("a `$past` of no steps");
        }
        if editor.cone(input).registers.iter().any(|&it| self.is_variable(it, editor)) {
            return refuse("a local variable inside a sampled-value function");
        }
        self.looks_back = true;
        let ticks = editor.truth(&clock.gate);
        let enable = editor.and(ticks, gate);
        let delayed = |editor: &mut Editor, value: Signal, start: &[Logic]| {
            (0..steps).fold(value, |value, _| {
                let before = editor.own_wire(value.len(), start);
                editor.register(clock.edge, enable, value, before.clone());
                before
            })
        };
        Ok(match start {
            First::Bits(start) => delayed(editor, input.to_vec(), start),
            First::Unknown => delayed(editor, input.to_vec(), &[]),
            First::Computed(start) => {
                let (before, has_ticked) =
                    (delayed(editor, input.to_vec(), &[]), delayed(editor, vec![ONE], &[Logic::Zero]));
                editor.choose(has_ticked[0], before, start.clone())
            }
        })
    }

    /// Every value differs from the `x` that comes before the first tick.
    fn change(&mut self, function: &str, value: &[Bit], clock: &Clock, editor: &mut Editor) -> Result<Bit> {
        let start = First::of(value, editor);
        let is_unknown = matches!(start, First::Unknown);
        if let ("$rose" | "$fell", &[bit]) = (function, value) {
            let rises = function == "$rose";
            let start = if is_unknown { First::Bits(vec![(!rises).into()]) } else { start };
            let before = self.past(value, &start, 1, clock, ONE, editor)?[0];
            let (high, low) = if rises { (bit, before) } else { (before, bit) };
            let low = editor.not(low);
            return Ok(editor.and(high, low));
        }
        let before = self.past(value, &start, 1, clock, ONE, editor)?;
        let mut same = editor.operator("$eq", &[&before, value]);
        if is_unknown {
            let has_ticked = self.past(&[ONE], &First::Bits(vec![Logic::Zero]), 1, clock, ONE, editor)?;
            same = editor.and(has_ticked[0], same);
        }
        Ok(if function == "$stable" { same } else { editor.not(same) })
    }

    fn is_variable(&self, register: usize, editor: &Editor) -> bool {
        let input = editor.port(register, "D");
        Term::parse(&input, editor, self.operators).is_some_and(|(term, _)| term.operator == "variable")
    }

    fn triggered(&mut self, term: &Term, clock: &Clock, output: Bit, editor: &mut Editor) -> Result<()> {
        let mut decoder = Decoder::new(editor, self.operators, clock.clone());
        let sequence = decoder.sequence(term)?;
        if decoder.clocks.iter().any(|other| other != clock) {
            return refuse("`.triggered` of a sequence with another clock");
        }
        let tick = (clock.gate != [ONE]).then(|| decoder.tick());
        let Decoder { operands, meanings, variables, .. } = decoder;
        let (gates, ends) = end_points(&sequence, tick, &operands)?;
        if gates.cone([ends]).into_iter().any(|gate| gates.gates[gate] == super::temporal::Gate::Free) {
            return refuse("`.triggered` of a sequence that reads a local variable before it assigns it");
        }
        self.settle_all(&meanings, editor)?;
        self.looks_back = true;
        let emitter = Emitter::new(editor, &meanings, &variables, Stepping::Edge(clock.edge));
        let ends = emitter.emit(&gates, &[ends]);
        editor.module.connections.push((vec![output], ends));
        Ok(())
    }
}

/// Whether `event` is any change of the signal of `clock`. For half of each cycle, a `$past` by such an event
/// is that by `clock`, and for the other half it is the present value.
fn is_both_edges(event: &Term, clock: &Clock, editor: &Editor) -> bool {
    let ("event" | "edge", [signal, gate]) = (event.operator, &event.operands[..]) else { return false };
    let is_clock = |bit| clock.edge.is_some_and(|edge| edge.signal == editor.edge(bit, true).signal);
    gate.is_absent() && clock.gate == [ONE] && matches!(signal.bits[..], [bit] if is_clock(bit))
}

/// Connects the result of a `$past`, and lets a `$past` of that start alike.
fn answer(output: &[Bit], before: Signal, start: First, editor: &mut Editor) {
    if let (Some(&Bit::Wire(wire, 0)), First::Bits(start)) = (output.first(), start) {
        editor.starts.insert(wire, start);
    }
    editor.module.connections.push((output.to_vec(), before));
}

/// The value of an expression before the first tick, where each variable has that of its declaration.
enum First {
    /// An `x` among these is any value.
    Bits(Vec<Logic>),
    Computed(Signal),
    /// Nothing in it has such a value.
    Unknown,
}

impl First {
    fn of(signal: &[Bit], editor: &mut Editor) -> Self {
        let cone = editor.cone(signal);
        let earlier = cone.registers.iter().flat_map(|&register| editor.port(register, "Q"));
        let leaves: Vec<_> = cone
            .signals
            .iter()
            .copied()
            .chain(earlier)
            .map(|bit| (bit, declared_value(bit, editor)))
            .collect();
        let known = leaves.iter().filter(|(_, value)| value.known().is_some());
        let known: FxHashMap<_, _> =
            known.map(|&(bit, value)| (editor.origin(bit), Bit::Const(value))).collect();
        if known.is_empty() && !leaves.is_empty() {
            return Self::Unknown;
        }
        if !cone.cells.is_empty() && leaves.iter().all(|(_, value)| value.known().is_some()) {
            return Self::Computed(editor.substitute(signal, known));
        }
        let value = |&bit: &Bit| match known.get(&editor.origin(bit)).unwrap_or(&bit) {
            Bit::Const(value) => *value,
            Bit::Wire(..) => Logic::X,
        };
        Self::Bits(signal.iter().map(value).collect())
    }
}

fn declared_value(bit: Bit, editor: &Editor) -> Logic {
    let Bit::Wire(wire, index) = bit else { return Logic::X };
    let declared = editor.module.wires[wire as usize].attributes.get("init").map(|it| it.bits());
    let start = declared.as_deref().or(editor.starts.get(&wire).map(Vec::as_slice));
    start.and_then(|start| start.get(index as usize).copied()).unwrap_or(Logic::X)
}
