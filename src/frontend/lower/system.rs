//! System tasks and functions, Yosys's among them, and the methods of arrays and enums.

use super::cells::{ONE, Op, Refusable, Refusal, X, ZERO, integer, known, number, resized, signal};
use super::context::Switch;
use super::process::{Place, Process, Root, When};
use super::reals;
use crate::frontend::rtlil::{Bit, Signal};
use crate::frontend::slang::tree::*;
use crate::frontend::slang::walk::{Effects, Node};

/// These only print, dump or end a simulation. A name may go on with `b`, `h` or `o`.
const WITHOUT_EFFECT: [&str; 39] = [
    "$display",
    "$write",
    "$strobe",
    "$monitor",
    "$fdisplay",
    "$fwrite",
    "$fstrobe",
    "$fmonitor",
    "$monitoron",
    "$monitoroff",
    "$fclose",
    "$fflush",
    "$info",
    "$warning",
    "$finish",
    "$stop",
    "$exit",
    "$dumpfile",
    "$dumpvars",
    "$dumpon",
    "$dumpoff",
    "$dumpall",
    "$dumpflush",
    "$dumplimit",
    "$dumpports",
    "$timeformat",
    "$printtimescale",
    "$writememh",
    "$writememb",
    "$stacktrace",
    "$assertpasson",
    "$assertpassoff",
    "$assertfailon",
    "$assertfailoff",
    "$assertnonvacuouson",
    "$assertvacuousoff",
    "$fsdbDumpfile",
    "$fsdbDumpvars",
    "$vcdpluson",
];

const FREE_VALUES: [&str; 4] = ["$anyconst", "$anyseq", "$allconst", "$allseq"];

/// The first argument of `$assertcontrol` that means `$assertoff`, and that which means `$assertkill`.
const SWITCHES_OFF: [i64; 2] = [4, 5];

pub fn only_prints(name: &str) -> bool {
    WITHOUT_EFFECT.contains(&name)
        || name.strip_suffix(['b', 'h', 'o']).is_some_and(|stem| WITHOUT_EFFECT[..8].contains(&stem))
}

impl<'a> Process<'a, '_> {
    pub fn system(&mut self, call: &'a SystemCall, expression: &'a Expression) -> Refusable<Signal> {
        let (name, width) = (call.name.as_str(), self.width(expression));
        let bit = |bit: Bit| Ok(resized(vec![bit], width, false));
        match (name, &call.arguments[..]) {
            _ if only_prints(name) || name == "$error" || name == "$fatal" => {
                for argument in &call.arguments {
                    let effects = Effects::of(Node::Expression(argument), self.module);
                    if !effects.assigns.is_empty() || !effects.checks.is_empty() {
                        self.evaluate(argument)?;
                    }
                }
                if !only_prints(name) {
                    self.alarm(call.span);
                }
                Ok(vec![X])
            }
            ("$readmemh" | "$readmemb", [_, _, ..]) => self.read_file(call, expression).map(|()| vec![X]),
            ("$past" | "$rose" | "$fell" | "$stable" | "$changed" | "$sampled", [_, ..])
            | ("$past_gclk" | "$rose_gclk" | "$fell_gclk" | "$stable_gclk" | "$changed_gclk", [_])
            | ("triggered", [_]) => self.sampled_function(call, expression),
            ("$future_gclk" | "$rising_gclk" | "$falling_gclk" | "$steady_gclk" | "$changing_gclk", _) => {
                self.refuse_call(call, expression, format!("{name}, which looks at a later step"))
            }
            _ if !call.arguments.iter().all(|it| self.has_bits(it)) => {
                self.refuse_call(call, expression, format!("`{name}` of this type"))
            }
            ("$anyconst" | "$anyseq" | "$allconst" | "$allseq", _) => Ok(self.free(name, width, call.span)),
            ("$random" | "$urandom", []) => Ok(self.free("$anyseq", width, call.span)),
            ("$urandom_range", [first, rest @ ..]) => {
                let first = self.evaluate(first)?;
                let second = rest.first().map_or(Ok(vec![ZERO; width]), |it| self.evaluate(it))?;
                let any = self.free("$anyseq", width, call.span);
                let [low, high] = [&first, &second]
                    .map(|bound| [self.cells.less(&any, bound, false), self.cells.less(bound, &any, false)]);
                let (below, above) = (self.cells.and(low[0], high[0]), self.cells.and(low[1], high[1]));
                let outside = self.cells.or(below, above);
                Ok(self.cells.mux(outside, &first, &any))
            }
            ("$initstate", []) => bit(self.cells.at_start(false)),
            ("$signed" | "$unsigned" | "$realtobits" | "$bitstoreal", [it]) => self.evaluate(it),
            ("$countones", [it]) => self.evaluate(it).map(|bits| self.cells.count(&bits, width)),
            ("$countbits", [it, controls @ ..]) => {
                let bits = self.evaluate(it)?;
                let controls =
                    controls.iter().map(|it| Ok(self.evaluate(it)?[0])).collect::<Refusable<Signal>>()?;
                let mut counts = |&bit: &Bit| {
                    let found: Signal = controls
                        .iter()
                        .map(|&control| self.cells.matches(&[bit], &[control], |_, _| false))
                        .collect();
                    self.cells.reduce(Op::Any, &found)
                };
                let counted: Signal = bits.iter().map(&mut counts).collect();
                Ok(self.cells.count(&counted, width))
            }
            ("$onehot" | "$onehot0", [it]) => {
                let bits = self.evaluate(it)?;
                let (any, several) = self.ones(&bits);
                bit(self.cells.and_not(if name == "$onehot" { any } else { ONE }, several))
            }
            ("$isunknown", [it]) => self.evaluate(it).and_then(|bits| bit(self.cells.has_unknown(&bits))),
            ("$clog2", [it]) => {
                let bits = self.evaluate(it)?;
                let less = self.cells.subtract(&bits, &number(1, bits.len()));
                let (is_positive, zero) = (self.cells.reduce(Op::Any, &bits), vec![ZERO; width]);
                let top = (1..).zip(less).fold(zero.clone(), |lower, (length, bit)| {
                    self.cells.mux(bit, &number(length, width), &lower)
                });
                Ok(self.cells.mux(is_positive, &top, &zero))
            }
            ("$cast", [target, value]) => self.cast(target, value).and_then(bit),
            ("next" | "prev", [it, steps @ ..]) => self.step_enum(it, steps.first(), name == "next"),
            ("sum" | "product" | "and" | "or" | "xor", [array]) => self.reduce_array(call, array, width),
            _ if name == "$rtoi" || reals::function(name).is_some() => self.real_call(call, width),
            _ => self.refuse_call(call, expression, format!("`{name}`")),
        }
    }

    pub fn refuse_call(
        &mut self,
        call: &SystemCall,
        expression: &'a Expression,
        what: String,
    ) -> Refusable<Signal> {
        self.refuse(
            &Effects::of(Node::Expression(expression), self.module),
            Refusal::of(call.span, what),
            self.width(expression),
        )
    }

    fn free(&mut self, kind: &str, width: usize, span: SpanId) -> Signal {
        let outer = std::mem::replace(&mut self.cells.span, span);
        let output = self.cells.wire(width);
        self.cells.free(kind, output.clone());
        self.cells.span = outer;
        output
    }

    /// To Yosys, `$anyconst` and its kin are as wide as their context, unless they are given a width.
    pub fn free_of_context(&mut self, operand: &'a Expression, width: usize) -> Option<Signal> {
        match &operand.operation {
            Operation::System(call)
                if call.arguments.is_empty() && FREE_VALUES.contains(&call.name.as_str()) =>
            {
                Some(self.free(&call.name, width, call.span))
            }
            Operation::Conversion {
                kind: ConversionKind::Implicit | ConversionKind::Propagated,
                operand,
            } => self.free_of_context(operand, width),
            _ => None,
        }
    }

    /// Whether at least one of `bits` is 1, and whether at least two are.
    fn ones(&mut self, bits: &[Bit]) -> (Bit, Bit) {
        if bits.len() == 1 {
            return (bits[0], ZERO);
        }
        let (low, high) = bits.split_at(bits.len() / 2);
        let (low, high) = (self.ones(low), self.ones(high));
        let both = self.cells.and(low.0, high.0);
        (self.cells.or(low.0, high.0), self.cells.reduce(Op::Any, &[both, low.1, high.1]))
    }

    fn members_of(design: &Design, of: TypeId) -> Option<Vec<Signal>> {
        let Shape::Enum { members, .. } = &design.type_of(of).shape else { return None };
        Some(members.iter().map(|(_, value)| signal(&design.constants[*value as usize].0)).collect())
    }

    /// Says whether the value fits, which for an enum it does only if it is a member.
    fn cast(&mut self, target: &'a Expression, source: &'a Expression) -> Refusable<Bit> {
        let target = if let Operation::Assign { target, .. } = &target.operation { target } else { target };
        if self.is_real(target) || self.is_real(source) {
            return Err(self.refusal("a `$cast` of a real number"));
        }
        let (value, signed) = (self.evaluate(source)?, self.context.is_signed(source.of));
        let (width, both) =
            (value.len().max(self.width(target)), signed && self.context.is_signed(target.of));
        let mut is_same = |member: Signal| {
            self.cells.equal(&resized(value.clone(), width, both), &resized(member, width, both))
        };
        let members = Self::members_of(self.context.design, target.of);
        let found: Signal =
            members.map_or(vec![ONE], |members| members.into_iter().map(&mut is_same).collect());
        let (fits, value) = (self.cells.truth(&found), resized(value, self.width(target), signed));
        let target = self.target(target)?;
        self.when(fits, |this| this.write(&target, &value, false))?;
        Ok(fits)
    }

    fn step_enum(
        &mut self,
        value: &'a Expression,
        steps: Option<&'a Expression>,
        forwards: bool,
    ) -> Refusable<Signal> {
        let steps =
            steps.map_or(Ok(Some(1)), |steps| self.evaluate(steps).map(|bits| integer(&bits, false)))?;
        let (members, steps) = Self::members_of(self.context.design, value.of)
            .zip(steps)
            .ok_or_else(|| self.refusal("this call of `next` or `prev`"))?;
        let (bits, mut result) = (self.evaluate(value)?, self.default_value(value.of, ZERO));
        for (at, member) in (0..).zip(&members) {
            let is_here = self.cells.matches(&bits, member, |_, _| false);
            let other = &members
                [(at + if forwards { steps } else { -steps }).rem_euclid(members.len() as i64) as usize];
            result = self.cells.mux(is_here, other, &result);
        }
        Ok(result)
    }

    fn reduce_array(
        &mut self,
        call: &'a SystemCall,
        array: &'a Expression,
        width: usize,
    ) -> Refusable<Signal> {
        let &Shape::Array { element, .. } = self.context.design.shape(array.of) else {
            return Err(self.refusal("this method"));
        };
        let (words, stride, mut result) =
            (self.evaluate(array)?, self.context.width(element), None::<Signal>);
        for word in words.chunks(stride).rev() {
            let mut term = word.to_vec();
            if let Some((iterator, selector)) = &call.with {
                self.frame.insert(*iterator, Place::whole(Root::Value(term.into()), stride));
                term = self.evaluate(selector)?;
            }
            let term = resized(term, width, false);
            result = Some(match (result, call.name.as_str()) {
                (None, _) => term,
                (Some(before), "sum") => self.cells.add(&before, &term),
                (Some(before), "product") => self.cells.multiply(&before, &term),
                (Some(before), "and") => self.cells.bitwise(Op::And, &before, &term),
                (Some(before), "or") => self.cells.bitwise(Op::Or, &before, &term),
                (Some(before), _) => self.cells.bitwise(Op::Xor, &before, &term),
            });
        }
        Ok(result.unwrap_or_default())
    }

    pub fn control(&mut self, control: &Control) {
        self.switch(control, self.when == When::Initially && known(self.path) == Some(true));
    }

    pub fn switch(&mut self, control: &Control, is_certain: bool) {
        let value = |it: &Option<ConstantId>| {
            integer(&signal(&self.context.design.constants[(*it)? as usize].0), false)
        };
        let numbers: Vec<Option<i64>> = control.numbers.iter().map(value).collect();
        // Other arguments choose among the kinds of statement, or limit the levels of the hierarchy.
        let is_all_off = match (control.name.as_str(), &numbers[..]) {
            ("$assertoff" | "$assertkill", [] | [Some(0)]) => true,
            ("$assertcontrol", [Some(kind)]) => SWITCHES_OFF.contains(kind),
            _ => false,
        };
        let targets =
            control.targets.iter().cloned().map(Some).chain(control.targets.is_empty().then_some(None));
        self.notes.switches.extend(targets.map(|target| Switch {
            span: control.span,
            name: control.name.clone(),
            target,
            is_off_from_start: is_all_off && is_certain,
        }));
    }
}
