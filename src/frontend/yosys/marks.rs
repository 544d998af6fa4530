//! Makes each property in a generate block tell its scope, which Yosys's reader drops.
//!
//! Every module and generate block gets a wire that is 0, and every property's condition is ORed with the
//! wire of that name. Yosys resolves it to the innermost, such as `lane[2].lor_scope`. A label there is
//! replaced by its number, since Yosys takes it for one name in all the turns of a loop. Lines stay as they are.
//!
//! It also marks the indices of some arrays: see `indices`.

use super::indices::MARK;
use super::lexer::{is_identifier, tokens};
use std::collections::BTreeSet;
use std::ops::Range;

pub const WIRE: &str = "lor_scope";

/// What was put into one file: at a line and a column from 1, so many bytes.
pub type Insertions = Vec<(usize, usize, usize)>;

#[derive(Clone, Copy, PartialEq)]
enum Block {
    Generate,
    Procedure,
    /// With the token at which its first item starts.
    Case {
        procedural: bool,
        items: usize,
    },
}

#[derive(Default)]
pub struct Marker {
    /// The labels that were replaced. The first has the number 1.
    pub labels: Vec<String>,
    /// Whether there is any scope to tell, or any index to mark.
    pub is_needed: bool,
    arrays: BTreeSet<String>,
}

struct Pass<'a> {
    text: &'a str,
    tokens: Vec<Range<usize>>,
    blocks: Vec<Block>,
    /// Whether this is within the statement of an `always` or an `initial`.
    in_process: bool,
    /// Ranges of the text, and what replaces each.
    edits: Vec<(Range<usize>, String)>,
}

impl Marker {
    /// One that marks the indices of `arrays` too.
    pub fn with_arrays(arrays: BTreeSet<String>) -> Self {
        Self { labels: Vec::new(), is_needed: !arrays.is_empty(), arrays }
    }

    pub fn mark(&mut self, text: &str) -> (String, Insertions) {
        let mut pass =
            Pass { text, tokens: tokens(text).collect(), blocks: vec![], in_process: false, edits: vec![] };
        let mut macro_end = 0;
        for at in 0..pass.tokens.len() {
            match pass.word(at) {
                "`define" => macro_end = end_of_macro(text, pass.tokens[at].end),
                "assert" | "cover" if pass.word(at.wrapping_sub(1)) != "." => {
                    pass.property(at, (pass.tokens[at].start >= macro_end).then_some(&mut self.labels));
                }
                "[" if self.arrays.contains(pass.word(at.wrapping_sub(1))) => pass.index(at),
                _ if pass.tokens[at].start >= macro_end => self.is_needed |= pass.structure(at),
                _ => {}
            }
        }
        pass.edits.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut marked, mut insertions, mut copied) = (String::new(), Insertions::new(), 0);
        let (mut line, mut line_start) = (1, 0);
        for (range, new) in pass.edits {
            let before = text.get(copied..range.start).unwrap_or_default();
            line += before.matches('\n').count();
            line_start = before.rfind('\n').map_or(line_start, |end| marked.len() + end + 1);
            marked += before;
            insertions.push((line, marked.len() - line_start + 1, new.len() - range.len()));
            marked += &new;
            copied = range.end;
        }
        (marked + &text[copied..], insertions)
    }
}

impl<'a> Pass<'a> {
    fn word(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |range| &self.text[range.clone()])
    }

    fn insert(&mut self, offset: usize, text: String) {
        self.edits.push((offset..offset, text));
    }

    /// The bracket that closes the one at `open`.
    fn closing(&self, open: usize) -> Option<usize> {
        let mut depth = 0;
        (open..self.tokens.len()).take_while(|&at| self.word(open) == "(" && self.word(at) != ";").find(
            |&at| {
                depth += i32::from(self.word(at) == "(") - i32::from(self.word(at) == ")");
                depth == 0
            },
        )
    }

    fn is_procedural(&self) -> bool {
        self.in_process
            || matches!(self.blocks.last(), Some(Block::Procedure | Block::Case { procedural: true, .. }))
    }

    /// Follows the nesting of blocks. Says whether a generate block ends here.
    fn structure(&mut self, at: usize) -> bool {
        let (word, procedural) = (self.word(at), self.is_procedural());
        match word {
            "always" | "always_comb" | "always_ff" | "always_latch" | "initial" | "final" => {
                self.in_process = true
            }
            "begin" if !procedural => self.blocks.push(Block::Generate),
            "begin" | "function" | "task" => self.blocks.push(Block::Procedure),
            "case" | "casez" | "casex" => {
                self.blocks
                    .push(Block::Case { procedural, items: self.closing(at + 1).map_or(at, |end| end + 1) });
            }
            ";" | "end" | "endcase" | "endfunction" | "endtask" | "endmodule" => {
                let closed = if word == ";" { None } else { self.blocks.pop() };
                let next = if self.word(at + 1) == ":" { at + 3 } else { at + 1 };
                let is_in_header = word == ";" && self.is_in_brackets(at);
                self.in_process &= self.word(next) == "else"
                    || is_in_header
                    || self.blocks.last().is_some_and(|it| {
                        matches!(it, Block::Procedure | Block::Case { procedural: true, .. })
                    });
                if word == "endmodule" {
                    self.blocks.clear();
                }
                if word == "endmodule" || closed == Some(Block::Generate) {
                    self.insert(self.tokens[at].start, format!(" wire {WIRE} = 1'b0; "));
                }
                return closed == Some(Block::Generate);
            }
            _ => {}
        }
        false
    }

    /// Whether the `;` at `at` is one of the two in the header of a `for`.
    fn is_in_brackets(&self, at: usize) -> bool {
        let mut earlier = (0..at).rev().filter(|&it| matches!(self.word(it), ";" | "for"));
        earlier.by_ref().take(2).any(|it| self.word(it) == "for")
    }

    /// Marks what is within the bracket at `open`, unless it is a range or a plain number.
    fn index(&mut self, open: usize) {
        let (mut depth, mut questions) = (0, 0);
        for at in open..self.tokens.len() {
            match self.word(at) {
                "[" | "(" | "{" => depth += 1,
                "]" if depth == 1 => {
                    if at > open + 2 || is_identifier(self.word(at - 1)) {
                        self.insert(self.tokens[open].end, format!("+(* {MARK} *)("));
                        self.insert(self.tokens[at].start, ")".into());
                    }
                    return;
                }
                "]" | ")" | "}" => depth -= 1,
                "?" if depth == 1 => questions += 1,
                ":" if depth > 1 || [at - 1, at + 1].iter().any(|&it| self.word(it) == ":") => {}
                ":" if questions > 0 => questions -= 1,
                ":" | ";" => return,
                _ => {}
            }
        }
    }

    /// `labels` is there unless this is in a macro, whose arguments may be the label.
    fn property(&mut self, at: usize, labels: Option<&mut Vec<String>>) {
        let open = if self.word(at + 1) == "property" { at + 2 } else { at + 1 };
        let Some(close) = self.closing(open) else { return };
        let first =
            if matches!(self.word(open + 1), "s_eventually" | "eventually") { open + 1 } else { open };
        let mut mark = WIRE.to_owned();
        if let Some(labels) =
            labels.filter(|_| self.blocks.contains(&Block::Generate) && self.is_labelled(at))
        {
            labels.push(self.word(at - 2).to_owned());
            mark = format!("({WIRE} && {})", labels.len());
            for token in [at - 2, at - 1] {
                self.edits.push((self.tokens[token].clone(), " ".repeat(self.tokens[token].len())));
            }
        }
        self.insert(self.tokens[first].end, "(".into());
        self.insert(self.tokens[close].start, format!(") || {mark}"));
    }

    /// `name:` may also be an item of a case.
    fn is_labelled(&self, at: usize) -> bool {
        if at < 3
            || self.word(at - 1) != ":"
            || !is_identifier(self.word(at - 2))
            || self.word(at - 2) == "default"
        {
            return false;
        }
        match self.blocks.last() {
            Some(&Block::Case { items, .. }) => {
                at - 2 != items && matches!(self.word(at - 3), ":" | ")" | "else")
            }
            _ => true,
        }
    }
}

/// A macro ends with the first line that does not end in a backslash.
fn end_of_macro(text: &str, start: usize) -> usize {
    let mut ends = text[start..].match_indices('\n').map(|(at, _)| start + at);
    ends.find(|&end| !text[..end].trim_end_matches('\r').ends_with('\\')).unwrap_or(text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_are_told_from_case_items_and_generate_blocks_from_procedures() {
        let text = "module m; for (i = 0; i < 2; i++) begin : g\n\
            always @* for (j = 0; j < 2; j++) begin case (s) A: assert (a); B: ok: assert (b); endcase end\n\
            end endmodule";
        let mut marker = Marker::default();
        let (marked, insertions) = marker.mark(text);
        let lines: Vec<&str> = marked.lines().collect();
        assert!(
            lines[1].ends_with(
                "A: assert ((a) || lor_scope); B:     assert ((b) || (lor_scope && 1)); endcase end"
            )
        );
        assert_eq!(lines[2], " wire lor_scope = 1'b0; end  wire lor_scope = 1'b0; endmodule");
        assert_eq!((marker.labels, insertions[0]), (vec!["ok".to_owned()], (2, 61, 1)));
    }
}
