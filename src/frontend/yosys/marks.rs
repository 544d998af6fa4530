//! Makes each property in a generate block tell its scope, which Yosys's reader drops.
//!
//! Every module and generate block gets a wire that is 0, and every property's condition is ORed with the
//! wire of that name. Yosys resolves it to the innermost, such as `lane[2].lor_scope`. A label there is
//! replaced by its number, since Yosys takes it for one name in all the turns of a loop. Lines stay as they are.
//!
//! In the same pass, `selects` rewrites some indices, and the flip-flops of a large netlist get [`ONE_EDGE`].

use super::edits::{Edits, Insertions};
use super::lexer::is_identifier;
use super::selects::Selects;
use crate::base::tuning::netlist::MANY_FLIP_FLOPS;

pub const WIRE: &str = "lor_scope";

/// The attribute of a process in which `proc_arst` has nothing to find. It would search all cells for each.
pub const ONE_EDGE: &str = "lor_one_edge";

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
    has_scopes: bool,
    pub has_one_edge: bool,
    pub selects: Selects,
}

struct Pass<'a> {
    edits: Edits<'a>,
    blocks: Vec<Block>,
    /// Whether this is within the statement of an `always` or an `initial`.
    in_process: bool,
}

impl Marker {
    pub fn new(selects: Selects) -> Self {
        Self { selects, ..Self::default() }
    }

    /// Whether there is any scope to tell, or anything else to mark.
    pub fn is_needed(&self) -> bool {
        self.has_scopes || self.has_one_edge || self.selects.changed > 0
    }

    /// `text` has no macros: see `expansion`.
    pub fn mark(&mut self, text: &str) -> (String, Insertions) {
        let mut pass = Pass { edits: Edits::new(text), blocks: vec![], in_process: false };
        for at in 0..pass.edits.tokens.len() {
            self.selects.visit(&mut pass.edits, at);
            match pass.word(at) {
                "assert" | "cover" if pass.word(at.wrapping_sub(1)) != "." => {
                    pass.property(at, &mut self.labels)
                }
                _ => self.has_scopes |= pass.structure(at),
            }
        }
        let flip_flops: Vec<usize> =
            (0..pass.edits.tokens.len()).filter(|&at| pass.is_flip_flop(at)).collect();
        if flip_flops.len() >= MANY_FLIP_FLOPS {
            self.has_one_edge = true;
            flip_flops.into_iter().for_each(|at| pass.edits.insert_before(at, format!("(* {ONE_EDGE} *) ")));
        }
        pass.edits.apply()
    }
}

impl<'a> Pass<'a> {
    fn word(&self, at: usize) -> &'a str {
        self.edits.word(at)
    }

    /// The bracket that closes the one at `open`.
    fn closing(&self, open: usize) -> Option<usize> {
        let mut depth = 0;
        (open..self.edits.tokens.len()).take_while(|&at| self.word(open) == "(" && self.word(at) != ";").find(
            |&at| {
                depth += i32::from(self.word(at) == "(") - i32::from(self.word(at) == ")");
                depth == 0
            },
        )
    }

    /// Whether an `always` at `at` has one edge, and starts with an `if` on another signal.
    fn is_flip_flop(&self, at: usize) -> bool {
        if self.word(at) != "always" {
            return false;
        }
        let words: [&str; 8] = std::array::from_fn(|offset| self.word(at + offset));
        let [_, "@", "(", "posedge" | "negedge", clock, ")", "if", "("] = words else { return false };
        self.closing(at + 7).is_some_and(|close| (at + 8..close).all(|it| self.word(it) != clock))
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
                    self.edits.insert_before(at, format!(" wire {WIRE} = 1'b0; "));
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

    fn property(&mut self, at: usize, labels: &mut Vec<String>) {
        let open = if self.word(at + 1) == "property" { at + 2 } else { at + 1 };
        let Some(close) = self.closing(open) else { return };
        let first =
            if matches!(self.word(open + 1), "s_eventually" | "eventually") { open + 1 } else { open };
        let mut mark = WIRE.to_owned();
        if self.blocks.contains(&Block::Generate) && self.is_labelled(at) {
            labels.push(self.word(at - 2).to_owned());
            mark = format!("({WIRE} && {})", labels.len());
            [at - 2, at - 1].into_iter().for_each(|token| self.edits.blank(token));
        }
        self.edits.insert_after(first, "(".into());
        self.edits.insert_before(close, format!(") || {mark}"));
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
