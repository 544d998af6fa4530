//! `$readmemh` and `$readmemb` (IEEE 1800, 21.4).

use super::cells::{Refusable, Refusal, X, Z, ZERO, constant, integer, known, number};
use super::process::{Place, Process, When};
use super::selects::{Dimension, Select};
use super::variables::unpacked;
use crate::base::{output, text};
use crate::frontend::rtlil::Signal;
use crate::frontend::slang::tree::*;
use std::path::{Path, PathBuf};

enum Item {
    Address(i64),
    /// From the lowest bit up.
    Word(Signal),
}

/// The addresses and words of a file, each with its line.
fn parse(text: &str, digit_bits: u32) -> Result<Vec<(usize, Item)>, (usize, String)> {
    let (mut items, mut line, mut rest) = (Vec::new(), 1, text);
    while !rest.is_empty() {
        let end = |mark: &str| rest[2..].find(mark).map(|at| at + 2 + mark.len());
        let length = match rest.as_bytes() {
            [b'/', b'/', ..] => end("\n").unwrap_or(rest.len()),
            [b'/', b'*', ..] => end("*/").ok_or((line, "a comment has no end".to_owned()))?,
            _ if rest.starts_with(char::is_whitespace) => rest.len() - rest.trim_start().len(),
            _ => {
                let ends =
                    rest.char_indices().skip(1).find(|&(_, it)| it.is_whitespace() || it == '/' || it == '@');
                let word = &rest[..ends.map_or(rest.len(), |(at, _)| at)];
                let wrong = || (line, format!("`{}` is no number of this base", text::excerpt(word)));
                items.push((line, item(word, digit_bits).ok_or_else(wrong)?));
                word.len()
            }
        };
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    Ok(items)
}

fn item(word: &str, digit_bits: u32) -> Option<Item> {
    let digits = word.replace('_', "");
    if let Some(address) = digits.strip_prefix('@') {
        return u32::from_str_radix(address, 16).ok().map(|address| Item::Address(address.into()));
    }
    let bits = |digit: char| match digit {
        'x' | 'X' => Some(vec![X; digit_bits as usize]),
        'z' | 'Z' | '?' => Some(vec![Z; digit_bits as usize]),
        _ => digit
            .to_digit(1 << digit_bits)
            .map(|value| (0..digit_bits).map(|bit| constant(value >> bit & 1 == 1)).collect()),
    };
    digits.chars().rev().map(bits).collect::<Option<Vec<Signal>>>().map(|digits| Item::Word(digits.concat()))
}

impl<'a> Process<'a, '_> {
    pub fn read_file(&mut self, call: &'a SystemCall, expression: &'a Expression) -> Refusable<()> {
        let array = &call.arguments[1];
        let array = if let Operation::Assign { target, .. } = &array.operation { target } else { array };
        let (dimensions, word) = unpacked(array.of, self.context.design);
        let bounds = call.arguments[2..]
            .iter()
            .map(|it| Ok(integer(&self.evaluate(it)?, self.context.is_signed(it.of))));
        let bounds = bounds.collect::<Refusable<Option<Vec<i64>>>>()?;
        let name = self.file_name(&call.arguments[0])?;
        let (Some(name), Some(bounds), When::Initially, false) =
            (name, bounds, self.when, dimensions.is_empty())
        else {
            let what = format!("a `{}` that is not at the start, or whose file is not a constant", call.name);
            return self.refuse_call(call, expression, what).map(drop);
        };
        let place = self.place(array)?;
        let loaded = self
            .find_file(&name, call.span)
            .ok_or_else(|| format!("there is no file `{name}`"))
            .and_then(|path| {
                output::protect(&path);
                self.notes.opened.push(path.clone());
                let text = text::read(&path).map_err(|error| error.to_string())?;
                let loaded = parse(&text, if call.name == "$readmemh" { 4 } else { 1 }).and_then(|items| {
                    self.load(items, &place, &dimensions, self.context.width(word), &bounds)
                });
                loaded.map_err(|(line, cause)| format!("{}:{line}: {cause}", path.display()))
            });
        if let Err(cause) = loaded {
            self.notes.fail(Refusal { span: call.span, cause: format!("{}: {cause}", call.name) });
        }
        Ok(())
    }

    fn file_name(&mut self, name: &'a Expression) -> Refusable<Option<String>> {
        match &name.operation {
            Operation::Text(text) => return Ok(Some(text.clone())),
            Operation::Conversion { operand, .. } if !self.has_bits(name) => return self.file_name(operand),
            _ => {}
        }
        let byte = |bits: &[_]| {
            bits.iter().rev().try_fold(0, |high: u8, &bit| Some(high << 1 | u8::from(known(bit)?)))
        };
        let bytes: Option<Vec<u8>> =
            self.evaluate(name)?.chunks(8).rev().map(byte).filter(|it| *it != Some(0)).collect();
        Ok(bytes.map(text::from_bytes))
    }

    /// It is sought in the current folder, beside the file of the call, and where includes are.
    fn find_file(&self, name: &str, span: SpanId) -> Option<PathBuf> {
        let caller = PathBuf::from(self.context.design.place(span).file);
        let near = [Path::new(""), caller.parent().unwrap_or(Path::new(""))];
        let beside = self.context.source.files.iter().filter_map(|file| file.parent());
        let folders = near
            .into_iter()
            .chain(self.context.source.include_dirs.iter().map(PathBuf::as_path))
            .chain(beside);
        folders.map(|folder| folder.join(name)).find(|path| path.is_file())
    }

    /// `bounds` are the first and the last address, as far as they are given.
    fn load(
        &mut self,
        items: Vec<(usize, Item)>,
        place: &Place,
        dimensions: &[Dimension],
        width: usize,
        bounds: &[i64],
    ) -> Result<(), (usize, String)> {
        let (outer, inner) = (dimensions[0], dimensions[0].stride / width);
        let (first, last) = (
            bounds.first().copied().unwrap_or(outer.lowest()),
            bounds.get(1).copied().unwrap_or(outer.highest()),
        );
        let (range, step) = (first.min(last)..=first.max(last), if first <= last { 1 } else { -1 });
        let (mut address, mut position) = (first, 0);
        for (line, item) in items {
            match item {
                Item::Address(given) if range.contains(&given) => (address, position) = (given, 0),
                Item::Address(given) => {
                    return Err((line, format!("the address {given:x} is outside the memory")));
                }
                // A simulator stops here too.
                Item::Word(_) if !range.contains(&address) => {}
                Item::Word(mut bits) => {
                    let fill = bits.last().copied().filter(|&bit| known(bit).is_none()).unwrap_or(ZERO);
                    bits.resize(width, fill);
                    let index = |(level, of): (usize, &Dimension)| {
                        let at = if level == 0 {
                            address
                        } else {
                            of.lowest() + (position / (of.stride / width) % of.count()) as i64
                        };
                        Select::Element { of: *of, index: number(at, 33), signed: true }
                    };
                    let selects = place
                        .selects
                        .iter()
                        .cloned()
                        .chain(dimensions.iter().enumerate().map(index))
                        .collect();
                    self.write_place(&Place { selects, ..place.clone() }, bits, false);
                    position = (position + 1) % inner;
                    address += step * i64::from(position == 0);
                }
            }
        }
        Ok(())
    }
}
