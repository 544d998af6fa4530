//! The registers that `$past` made: gives them their clock, gate and first value, or what they ask for.

use super::decode::{self, Clock, Decoder, Meaning, Result, refuse};
use super::editor::{Editor, ONE};
use super::emit::{Emitter, Stepping};
use super::temporal::end_points;
use super::terms::Term;
use crate::frontend::rtlil::{Bit, Logic, Signal};
use rustc_hash::FxHashSet;

/// As `MAX_PAST` in `sv_expressions.py`.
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
            return self.past(&input, 1, clock, ONE, &output, editor);
        };
        match (request.operator, &request.operands[..]) {
            ("variable", _) => Ok(()),
            ("$past", [steps, gate, event]) => {
                let clock = match self.between_ticks && is_both_edges(event, clock, editor) {
                    true if decode::number(steps, editor, MAX_PAST)? == 1 => clock.clone(),
                    _ => Clock::read(event, editor)?.unwrap_or_else(|| clock.clone()),
                };
                let gate = if gate.is_absent() { &vec![ONE] } else { decode::bits(gate)? };
                [payload, gate].into_iter().try_for_each(|bits| self.settle(bits, &clock, editor))?;
                let (steps, gate) = (decode::number(steps, editor, MAX_PAST)?, editor.truth(gate));
                self.past(payload, steps, &clock, gate, &output[..payload.len()], editor)
            }
            ("triggered" | "ended", [sequence]) => self.triggered(sequence, clock, output[0], editor),
            ("matched", _) => refuse("`.matched`"),
            _ => refuse("a sequence inside a sampled-value function"),
        }
    }

    fn past(
        &mut self,
        input: &[Bit],
        steps: u32,
        clock: &Clock,
        gate: Bit,
        output: &[Bit],
        editor: &mut Editor,
    ) -> Result<()> {
        if steps == 0 {
            return refuse("a `$past` of no steps");
        }
        if editor.cone(input).registers.iter().any(|&it| self.is_variable(it, editor)) {
            return refuse("a local variable inside a sampled-value function");
        }
        self.looks_back = true;
        let start: Vec<_> = input.iter().map(|&bit| declared_value(bit, editor)).collect();
        let ticks = editor.truth(&clock.gate);
        let enable = editor.and(ticks, gate);
        let mut value: Signal = input.to_vec();
        for _ in 0..steps {
            let before = editor.own_wire(value.len(), &start);
            editor.register(clock.edge, enable, value, before.clone());
            value = before;
        }
        // So that a `$past` of this one starts alike.
        if let Some(&Bit::Wire(wire, 0)) = output.first() {
            editor.starts.insert(wire, start);
        }
        editor.module.connections.push((output.to_vec(), value));
        Ok(())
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

/// What `$past` gives before the first tick: the value in the declaration of a variable, or else any.
fn declared_value(bit: Bit, editor: &Editor) -> Logic {
    match bit {
        Bit::Const(value) => value,
        Bit::Wire(wire, index) => {
            let declared = editor.module.wires[wire as usize].attributes.get("init").map(|it| it.bits());
            let start = declared.as_deref().or(editor.starts.get(&wire).map(Vec::as_slice));
            start.and_then(|start| start.get(index as usize).copied()).unwrap_or(Logic::X)
        }
    }
}
