//! Rewrites the indices with which Yosys's reader would name a word that is not the one meant.
//!
//! It adds up the indices of several dimensions, so one past the end of a row names the next row. It takes a
//! signed index for unsigned. And an array that it turns into registers gains the words below its first. Such a
//! select gets a guard: if any of its indices is out of range, the first one is put just past the array's end.
//! No guard suits a part-select of a packed row, or an index that may be evaluated only once: those are reported.

use super::edits::Edits;
use super::indices::MARK;
use super::lexer::is_identifier;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::ops::Range;

/// The keywords after which a name is used. After any other word it is declared.
const BEFORE_A_USE: &str = "always always_comb always_ff always_latch assign begin default do else end endcase \
    eventually final force forever initial negedge or posedge return s_eventually";

/// What makes a type or an expression signed, and narrower than an address may be.
const SIGNED: [&str; 4] = ["signed", "$signed", "byte", "shortint"];

/// The tokens between a pair of square brackets.
struct Index {
    tokens: Range<usize>,
    is_range: bool,
}

/// Names are not told apart by scope, since a guard that is not needed changes nothing.
#[derive(Default)]
pub struct Selects {
    are_guarded: bool,
    /// The arrays whose indices get the mark that `indices` looks for.
    arrays: BTreeSet<String>,
    /// How many indices have a guard or a mark.
    pub changed: usize,
    /// The line of the first select that needs a guard and can have none.
    pub unguarded: Option<usize>,
    /// Whether a word may have rows: the design has a type of its own, or one with two packed dimensions.
    has_packed_rows: bool,
    /// The fewest unpacked dimensions that each name is declared with.
    unpacked: FxHashMap<String, usize>,
    signed: FxHashSet<String>,
    /// The arrays that may not start at 0.
    offset: FxHashSet<String>,
    depth: usize,
    /// Within a declaration: the depth of its commas.
    declaration: Option<usize>,
    /// Whether the type of that declaration is signed.
    is_signed: bool,
}

impl Selects {
    pub fn new(are_guarded: bool, arrays: BTreeSet<String>) -> Self {
        Self { are_guarded, arrays, ..Self::default() }
    }

    /// Takes in the token `at`.
    pub fn visit(&mut self, edits: &mut Edits, at: usize) {
        let word = edits.word(at);
        match word {
            "(" | "[" | "{" => self.depth += 1,
            ")" | "]" | "}" => self.depth = self.depth.saturating_sub(1),
            ";" => (self.declaration, self.is_signed) = (None, false),
            "typedef" | "struct" | "union" | "enum" => self.has_packed_rows = true,
            "input" | "output" | "inout" => self.is_signed = false,
            _ => self.is_signed |= self.means_signed(word),
        }
        self.declaration.take_if(|depth| *depth > self.depth);
        let is_escaped = word.starts_with('\\') && word.len() > 1;
        if !is_escaped && !is_identifier(word) {
            return;
        }
        let indices = indices(edits, at + 1);
        let next = edits.word(indices.last().map_or(at, |last| last.tokens.end) + 1);
        self.has_packed_rows |= indices.len() > 1 && indices[0].is_range && is_identifier(next);
        if self.is_declared(edits, at) {
            self.declare(edits, word, &indices);
        } else if next != "'" {
            let plain = indices.iter().take_while(|index| !index.is_range).count();
            let is_in_row = plain > self.unpacked.get(word).copied().unwrap_or(0);
            if self.has_packed_rows && is_in_row && plain < indices.len() {
                self.unguarded.get_or_insert_with(|| edits.line(at));
            }
            self.rewrite(edits, at, &indices[..plain]);
        }
    }

    fn means_signed(&self, word: &str) -> bool {
        SIGNED.contains(&word) || self.signed.contains(word)
    }

    fn is_declared(&self, edits: &Edits, at: usize) -> bool {
        match edits.word(at.wrapping_sub(1)) {
            "]" | "}" => true,
            "," => self.declaration == Some(self.depth),
            word => {
                let is_block_name = edits.word(at.wrapping_sub(2)) == ":";
                is_identifier(word) && !is_block_name && !BEFORE_A_USE.split(' ').any(|it| it == word)
            }
        }
    }

    fn declare(&mut self, edits: &Edits, name: &str, dimensions: &[Index]) {
        self.declaration = Some(self.depth);
        let unpacked = self.unpacked.entry(name.to_owned()).or_insert(usize::MAX);
        *unpacked = dimensions.len().min(*unpacked);
        if self.is_signed {
            self.signed.insert(name.to_owned());
        }
        let starts_at_zero = |Index { tokens, is_range }: &Index| {
            let pair = |at: usize| [edits.word(at), edits.word(at + 1)];
            !is_range || pair(tokens.start) == ["0", ":"] || pair(tokens.end - 2) == [":", "0"]
        };
        if !dimensions.iter().all(starts_at_zero)
            && !["reg", "wire", "logic", "bit", "signed"].contains(&name)
        {
            self.offset.insert(name.to_owned());
        }
    }

    fn needs_guard(&self, edits: &Edits, name: &str, indices: &[Index]) -> bool {
        let mut tokens = indices.iter().flat_map(|index| index.tokens.clone());
        let is_signed = |at| {
            self.means_signed(edits.word(at))
                || edits.word(at - 1) == "'" && edits.word(at).starts_with(['s', 'S'])
        };
        self.are_guarded && (indices.len() > 1 || self.offset.contains(name) || tokens.any(is_signed))
    }

    fn rewrite(&mut self, edits: &mut Edits, at: usize, indices: &[Index]) {
        let Some(first) = indices.first() else { return };
        let (open, close) = (first.tokens.start - 1, first.tokens.end);
        let is_marked = self.arrays.contains(edits.word(at))
            && (first.tokens.len() > 1 || is_identifier(edits.word(open + 1)));
        if is_marked {
            edits.insert_after(open, format!("+(* {MARK} *)("));
        }
        let mut array = path(edits, at).filter(|_| self.needs_guard(edits, edits.word(at), indices));
        // The guard repeats the indices.
        if array.take_if(|_| indices.iter().any(|index| has_effect(edits, index))).is_some() {
            self.unguarded.get_or_insert_with(|| edits.line(at));
        }
        array.iter().for_each(|array| guard(edits, array, indices));
        if is_marked {
            edits.insert_before(close, ")".into());
        }
        self.changed += usize::from(is_marked || array.is_some());
    }
}

fn has_effect(edits: &Edits, index: &Index) -> bool {
    index.tokens.clone().any(|at| {
        edits.word(at).starts_with("$any") || ["++", "--"].contains(&edits.spelling(at..at + 2).trim_end())
    })
}

/// The brackets that follow one another from `open` on.
fn indices(edits: &Edits, mut open: usize) -> Vec<Index> {
    let mut found = Vec::new();
    while let Some(index) = (edits.word(open) == "[").then(|| index(edits, open)).flatten() {
        open = index.tokens.end + 1;
        found.push(index);
    }
    found
}

fn index(edits: &Edits, open: usize) -> Option<Index> {
    let (mut depth, mut questions, mut is_range) = (0, 0, false);
    for at in open..edits.tokens.len() {
        match edits.word(at) {
            "[" | "(" | "{" => depth += 1,
            "]" if depth == 1 => return (at > open + 1).then_some(Index { tokens: open + 1..at, is_range }),
            "]" | ")" | "}" => depth -= 1,
            "?" if depth == 1 => questions += 1,
            ":" if depth > 1 || [at - 1, at + 1].iter().any(|&it| edits.word(it) == ":") => {}
            ":" if questions > 0 => questions -= 1,
            ":" => is_range = true,
            ";" => break,
            _ => {}
        }
    }
    None
}

/// The name that ends at `at`, with the structs and blocks that it is in.
fn path(edits: &Edits, at: usize) -> Option<String> {
    let mut first = at;
    while edits.word(first.wrapping_sub(1)) == "." {
        first = first.checked_sub(2)?;
        if edits.word(first) == "]" {
            let closes_here = |&open: &usize| {
                edits.word(open) == "[" && index(edits, open).is_some_and(|it| it.tokens.end == first)
            };
            first =
                (0..first).rev().take_while(|&it| edits.word(it) != ";").find(closes_here)?.checked_sub(1)?;
        }
    }
    Some(edits.spelling(first..at + 1))
}

fn guard(edits: &mut Edits, array: &str, indices: &[Index]) {
    // An index has its own width, whatever it is compared with. Without the `+`, `$bits` fails on a part-select.
    let cast = |index: &Index| format!("($bits(+({})))'(", edits.spelling(index.tokens.clone()));
    let casts: Vec<String> = indices.iter().map(cast).collect();
    let bound = |end: &str, position: usize| format!("${end}({array}, {})", position + 1);
    let is_within = |(position, index): (usize, &Index)| {
        let (low, value) = (bound("low", position), edits.spelling(index.tokens.clone()));
        format!("$unsigned({}{value}) - {low}) <= {} - {low}", casts[position], bound("high", position))
    };
    let mut tests: Vec<String> = indices.iter().enumerate().map(is_within).collect();
    tests[0] = tests.join(" && ");
    for (position, index) in indices.iter().enumerate() {
        let otherwise = if position == 0 { bound("high", 0) + " + 1" } else { bound("low", position) };
        edits.insert_after(index.tokens.start - 1, format!("{} ? {}", tests[position], casts[position]));
        edits.insert_before(index.tokens.end, format!(") : {otherwise}"));
    }
}
