//! The part of a VCD that the page draws: the most telling signals, in the last steps.

use crate::base::tuning::regress::{WAVEFORM_SIGNALS, WAVEFORM_STEPS, WAVEFORM_WIDTH};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use std::collections::{BTreeMap, VecDeque};
use std::io::{self, BufRead};
use vcd::{Command, IdCode, Parser, ReferenceIndex, ScopeItem, Value, VarType};

/// The signal of lor's waveforms that counts the steps.
const STEP: &str = "lor.step";

/// The bytes of JSON around a value, roughly.
const CHANGE_BYTES: usize = 10;

#[derive(Debug, Default, Serialize)]
pub struct Waveform {
    first_step: usize,
    /// When each step starts, and when the last one ends.
    steps: VecDeque<u64>,
    end: u64,
    signals: Vec<Signal>,
    /// How many more signals the VCD has.
    left_out: usize,
}

#[derive(Debug, Serialize)]
struct Signal {
    /// Its path below the top module.
    name: String,
    width: u32,
    /// The declared indices of its highest and its lowest bit.
    range: Option<(i32, i32)>,
    /// Of an enum: the names of its values.
    names: BTreeMap<String, String>,
    /// Times, and values in hexadecimal. The first may be from before the first step.
    changes: VecDeque<(u64, String)>,
    #[serde(skip)]
    code: IdCode,
    /// Of an enum: the VCD's other signal for it, which has the names.
    #[serde(skip)]
    named_by: Option<IdCode>,
}

/// `read` are the names that the properties read. They are kept whatever `bytes` allows.
pub fn read(vcd: impl BufRead, read: &FxHashSet<&str>, bytes: usize) -> io::Result<Waveform> {
    let mut parser = Parser::new(vcd);
    let mut signals = Vec::new();
    declare(&parser.parse_header()?.items, None, &mut signals);
    let step = signals.iter().position(|signal| signal.name == STEP).map(|place| signals.remove(place).code);
    let total = signals.len();
    let is_read = |signal: &Signal| {
        let memory = signal.name.rsplit_once('[').map(|(memory, _)| memory);
        read.contains(signal.name.as_str()) || memory.is_some_and(|memory| read.contains(memory))
    };
    signals.retain(|signal| signal.width <= WAVEFORM_WIDTH || is_read(signal));
    // Then the top module before its instances, and last the cells of memories and Yosys's own names.
    signals.sort_by_cached_key(|it| {
        (!is_read(it), it.name.ends_with(']'), it.name.contains('$'), it.name.matches('.').count())
    });
    signals.truncate(WAVEFORM_SIGNALS);
    let mut waveform = Waveform { signals, ..Waveform::default() };
    waveform.follow(parser, step)?;
    let mut used = 0;
    waveform.signals.retain(|signal| {
        used += signal.name.len() + signal.changes.iter().map(|it| it.1.len() + CHANGE_BYTES).sum::<usize>();
        used <= bytes || (is_read(signal) && !signal.name.ends_with(']'))
    });
    waveform.left_out = total - waveform.signals.len();
    Ok(waveform)
}

fn declare(items: &[ScopeItem], prefix: Option<&str>, signals: &mut Vec<Signal>) {
    let first = signals.len();
    for item in items {
        match item {
            ScopeItem::Scope(scope) if prefix.is_none() && scope.identifier != "lor" => {
                declare(&scope.items, Some(""), signals)
            }
            ScopeItem::Scope(scope) => declare(
                &scope.items,
                Some(&format!(
                    "{}{}.",
                    prefix.unwrap_or_default(),
                    scope.identifier.trim_start_matches('\\')
                )),
                signals,
            ),
            ScopeItem::Var(var) => {
                let mut name =
                    format!("{}{}", prefix.unwrap_or_default(), var.reference.trim_start_matches('\\'));
                if let Some(ReferenceIndex::BitSelect(index)) = var.index {
                    name += &format!("[{index}]");
                }
                if var.var_type == VarType::String {
                    let word = name.trim_end_matches('_').strip_suffix("_name");
                    let word = signals[first..].iter_mut().rfind(|signal| Some(signal.name.as_str()) == word);
                    word.into_iter().for_each(|word| word.named_by = Some(var.code));
                    continue;
                }
                let range = if let Some(ReferenceIndex::Range(high, low)) = var.index {
                    Some((high, low))
                } else {
                    None
                };
                let (names, changes, named_by) = Default::default();
                signals.push(Signal {
                    name,
                    width: var.size,
                    range,
                    names,
                    changes,
                    code: var.code,
                    named_by,
                });
            }
            _ => {}
        }
    }
}

impl Signal {
    /// A name follows its value in the VCD. A value that the enum lacks has its bits for a name.
    fn name_value(&mut self, name: &str) {
        if let Some((_, value)) = self.changes.back().filter(|_| !name.starts_with(['0', '1'])) {
            self.names.insert(value.clone(), name.into());
        }
    }
}

impl Waveform {
    fn follow(&mut self, parser: Parser<impl BufRead>, step: Option<IdCode>) -> io::Result<()> {
        let mut places: FxHashMap<IdCode, Vec<usize>> = FxHashMap::default();
        for (place, signal) in self.signals.iter().enumerate() {
            signal
                .named_by
                .into_iter()
                .chain([signal.code])
                .for_each(|code| places.entry(code).or_default().push(place));
        }
        for command in parser {
            let (code, bits) = match command? {
                Command::Timestamp(time) => {
                    self.end = time;
                    continue;
                }
                Command::ChangeScalar(code, bit) => (code, vec![bit]),
                Command::ChangeVector(code, bits) => (code, bits.into()),
                Command::ChangeString(code, name) => {
                    places
                        .get(&code)
                        .into_iter()
                        .flatten()
                        .for_each(|&place| self.signals[place].name_value(&name));
                    continue;
                }
                _ => continue,
            };
            if Some(code) == step {
                self.start_step();
            }
            for &place in places.get(&code).into_iter().flatten() {
                self.signals[place].changes.push_back((self.end, hexadecimal(&bits)));
            }
        }
        if self.steps.is_empty() {
            return Err(io::Error::other("the waveform counts no steps"));
        }
        Ok(())
    }

    fn start_step(&mut self) {
        self.steps.push_back(self.end);
        if self.steps.len() > WAVEFORM_STEPS {
            self.steps.pop_front();
            self.first_step += 1;
            for changes in self.signals.iter_mut().map(|signal| &mut signal.changes) {
                while changes.get(1).is_some_and(|next| next.0 <= self.steps[0]) {
                    changes.pop_front();
                }
            }
        }
    }
}

fn hexadecimal(bits: &[Value]) -> String {
    let digit = |bits: &[Value]| {
        let known = |bit: &Value| [Value::V0, Value::V1].iter().position(|value| value == bit);
        let number = bits.iter().try_fold(0, |number, bit| Some(2 * number + known(bit)? as u32));
        number.and_then(|number| char::from_digit(number, 16)).unwrap_or('x')
    };
    let digits: String = bits.rchunks(4).rev().map(digit).skip_while(|&digit| digit == '0').collect();
    if digits.is_empty() { "0".into() } else { digits }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_trace_keeps_its_last_steps_and_the_signals_that_the_property_reads() {
        let mut vcd = String::from(
            "$scope module lor $end $var integer 32 s step $end $upscope $end $scope module top $end \
             $var wire 9 a count $end $scope module u $end $var wire 1 b flag $end $upscope $end $upscope $end \
             $enddefinitions $end #0 1b ",
        );
        (0..300).for_each(|step| vcd += &format!("#{} b{step:b} s b{step:b} a ", step * 10));
        let wanted = FxHashSet::from_iter(["u.flag"]);
        let whole = read(vcd.as_bytes(), &wanted, 1 << 20).unwrap();
        assert_eq!((whole.first_step, whole.steps[0], whole.steps.len()), (100, 1000, WAVEFORM_STEPS));
        let [flag, count] = &whole.signals[..] else { panic!("{whole:?}") };
        assert_eq!((flag.name.as_str(), &flag.changes), ("u.flag", &[(0, "1".into())].into()));
        assert_eq!((&count.changes[0], &count.changes[199]), (&(1000, "64".into()), &(2990, "12b".into())));
        let small = read(vcd.as_bytes(), &wanted, 0).unwrap();
        assert_eq!((small.signals[0].name.as_str(), small.left_out), ("u.flag", 1));
    }
}
