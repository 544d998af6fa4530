//! `clock`. A script counts every clock in ticks of the fastest, and any other input changes with that.

use super::session::Session;
use super::words::{self, Call, Syntax, Value, Words};
use crate::base::Result;
use crate::setup::{Clock, Given, MAX_TICKS, Ratio};

const CLOCK: Syntax = Syntax {
    options: "-both_edges -factor= -phase= -from= -to= -rate -default -infer -none -clear",
    idle: "",
};

#[derive(Clone, Default)]
pub struct Clocks {
    declared: Vec<Declared>,
    /// The clock of the inputs that have none of their own.
    default: Option<usize>,
    pub is_inferred: bool,
}

#[derive(Clone)]
struct Declared {
    name: Given,
    /// Its shortest and its longest period.
    least: u32,
    most: u32,
    /// The tick of the fastest clock with which it first rises, from 1.
    phase: u32,
    both_edges: bool,
    inputs: Vec<Given>,
}

impl Session<'_> {
    pub fn clock(&mut self, call: &Call) -> Result<Value> {
        let (words, _) = self.parse_with_design(call, &CLOCK)?;
        let mut operands = self.elements(&words.operands)?;
        if let Some(form) = ["-infer", "-none", "-clear"].into_iter().find(|form| words.has(form)) {
            words.only(form, "-both_edges").and(words.no_operands())?;
            if form != "-infer" {
                self.state.clocks = Clocks::default();
            }
            self.state.clocks.is_inferred = form == "-infer";
        } else if words.has("-rate") {
            words.only("-rate", "-default")?;
            let clock =
                operands.pop().ok_or_else(|| words.error("needs a clock after the signals of `-rate`"))?;
            self.state.clocks.rate(&clock, &operands, &words)?;
        } else {
            words.only("the name of a clock", "-both_edges -factor -phase -from -to")?;
            self.state.clocks.declare(operands, &words)?;
        }
        self.validate(call, self.state.current)
    }
}

impl Clocks {
    fn declare(&mut self, mut names: Vec<Given>, words: &Words) -> Result<()> {
        // The factor and the phase may follow the name.
        let is_number = |word: &Given| word.text.starts_with(|first: char| first.is_ascii_digit());
        let mut numbers =
            names.split_off(names.iter().position(is_number).unwrap_or(names.len())).into_iter();
        let [factor, phase] =
            [words.value("-factor")?, words.value("-phase")?].map(|it| it.or_else(|| numbers.next()));
        if names.is_empty() || numbers.next().is_some() {
            return Err(words.error("takes the names of clocks, and then perhaps a factor and a phase"));
        }
        let number = |word: &Given, least| words::number(word, least..=MAX_TICKS);
        let (least, most) = match (factor, words.value("-from")?, words.value("-to")?) {
            (None, None, None) => (1, 1),
            (Some(factor), None, None) => number(&factor, 1).map(|it| (it, it))?,
            (None, Some(from), Some(to)) if phase.is_none() => {
                (number(&from, 1)?, number(&to, number(&from, 1)?)?)
            }
            _ => return Err(words.error("takes either `-factor` and `-phase`, or both `-from` and `-to`")),
        };
        let phase = phase.map_or(Ok(1), |phase| words::number(&phase, 1..=most))?;
        for name in names {
            let new = Declared {
                name,
                least,
                most,
                phase,
                both_edges: words.has("-both_edges"),
                inputs: Vec::new(),
            };
            match self.declared.iter_mut().find(|it| it.name.text == new.name.text) {
                Some(old) => *old = Declared { inputs: std::mem::take(&mut old.inputs), ..new },
                None => self.declared.push(new),
            }
        }
        Ok(())
    }

    fn rate(&mut self, clock: &Given, signals: &[Given], words: &Words) -> Result<()> {
        let place = self.declared.iter().position(|it| it.name.text == clock.text);
        let place =
            place.ok_or_else(|| clock.error(format_args!("`{}` is not declared as a clock", clock.text)))?;
        if signals.is_empty() != words.has("-default") {
            return Err(words.error("takes either signals or `-default` after `-rate`, and then a clock"));
        }
        if signals.is_empty() {
            self.default = Some(place);
        }
        for signal in signals {
            for name in signal.text.split(',').filter(|name| !name.is_empty()) {
                self.declared.iter_mut().for_each(|it| it.inputs.retain(|input| input.text != name));
                self.declared[place].inputs.push(signal.with(name));
            }
        }
        Ok(())
    }

    /// The clock that all others are fractions of, if there is one.
    fn fastest(&self) -> Option<usize> {
        let fixed = self.declared.iter().enumerate().filter(|(_, it)| it.least == it.most);
        let (place, fastest) = fixed.min_by_key(|(_, it)| it.most)?;
        let is_multiple =
            |it: &Declared| it.least == it.most && it.most.is_multiple_of(fastest.most) && it.phase == 1;
        (fastest.most == 1 || self.declared.iter().all(is_multiple)).then_some(place)
    }

    /// The clocks of the set-up, and a warning if they allow more than the script does.
    pub fn setup(&self) -> (Vec<Clock>, Option<String>) {
        let fastest = self.fastest();
        let clock = |(place, declared): (usize, &Declared)| {
            let mut clock = Clock::named(declared.name.clone());
            clock.inputs.extend((self.default.or(fastest) == Some(place)).then(|| declared.name.with("*")));
            clock.inputs.extend(declared.inputs.iter().cloned());
            match fastest.map(|fastest| &self.declared[fastest]) {
                Some(base) if fastest == Some(place) => {
                    let has_both = self.declared.iter().any(|it| it.both_edges && it.most == base.most);
                    clock.both_edges = has_both && self.default.is_none();
                }
                Some(base) => {
                    let least = Some(declared.least).filter(|&least| least < declared.most);
                    let phase = least.is_none().then_some(declared.phase - 1);
                    let every = declared.most / base.most;
                    clock.follows = Some(Ratio { of: base.name.text.clone(), every, phase, least });
                }
                None => {}
            }
            clock
        };
        let warning = self.declared.get(1).filter(|_| fastest.is_none()).map(|second| {
            let effect = "so lor lets them tick independently, and a failure may need a ratio that the script rules out";
            format!("{}: no clock ticks with every tick of the others, {effect}", second.name.place())
        });
        (self.declared.iter().enumerate().map(clock).collect(), warning)
    }
}
