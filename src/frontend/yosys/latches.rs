//! Hides each `x` from Yosys's `proc` in a module where that infers a latch.
//!
//! `proc_dlatch` drops the undefined arms of all the multiplexers that lead to a latch. A wire that nothing
//! drives is as free as an `x`, and is left alone.

use crate::frontend::rtlil::Design;
use std::collections::BTreeSet;

pub fn modules_with_latches(design: &Design) -> BTreeSet<String> {
    let is_latch = |kind: &str| ["$dlatch", "$adlatch", "$dlatchsr"].contains(&kind);
    let modules = design.modules.iter().filter(|module| module.cells.iter().any(|it| is_latch(&it.kind)));
    modules.map(|module| module.name.clone()).collect()
}

/// `text` is RTLIL that still has its processes. Gives nothing if `modules` have no `x` to hide.
pub fn hide_undefined(text: &str, modules: &BTreeSet<String>) -> Option<String> {
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let (mut hidden, mut has_changed) = (String::new(), false);
    for module in lines.chunk_by(|_, next| !next.starts_with("module ")) {
        let is_chosen = module[0].strip_prefix("module ").is_some_and(|name| modules.contains(name));
        let (mut body, mut widths) = (String::new(), Vec::new());
        for item in
            module[1..].chunk_by(|_, next| !next.starts_with("cell ") && !next.starts_with("process "))
        {
            // An initial value must stay a constant, and no latch is behind a register.
            let is_combinational = item.contains(&"sync always") && !item.contains(&"sync init");
            for line in item {
                let words: Vec<&str> = line.split_whitespace().collect();
                let is_read = match words[..] {
                    ["connect", "\\A" | "\\B", ..] => item[0].starts_with("cell $mux "),
                    ["assign", to, ..] => {
                        is_combinational && !to.contains("$formal$") && !to.contains("$memwr$")
                    }
                    _ => false,
                };
                body += &match is_chosen && is_read {
                    true => words.iter().map(|word| hide(word, &mut widths) + " ").collect(),
                    false => (*line).to_owned(),
                };
                body.push('\n');
            }
        }
        hidden += &format!("{}\n", module[0]);
        hidden
            .extend(widths.iter().enumerate().map(|(at, width)| format!("wire width {width} $lor_x${at}\n")));
        hidden += &body;
        has_changed |= !widths.is_empty();
    }
    has_changed.then_some(hidden)
}

/// `word`, with a new wire for each run of undefined bits if it is a constant. `widths` has those wires.
fn hide(word: &str, widths: &mut Vec<usize>) -> String {
    let is_undefined = |digit: &u8| b"xz".contains(digit);
    let constant = word.split_once('\'').and_then(|(width, digits)| Some((width.parse().ok()?, digits)));
    let Some((width @ 1.., digits)) = constant.filter(|it: &(usize, &str)| it.1.contains(['x', 'z'])) else {
        return word.to_owned();
    };
    let digits = digits.trim_start_matches('s');
    let digits = "x".repeat(width.saturating_sub(digits.len())) + digits;
    let part = |run: &[u8]| match is_undefined(&run[0]) {
        true => {
            widths.push(run.len());
            format!("$lor_x${} ", widths.len() - 1)
        }
        false => format!("{}'{} ", run.len(), String::from_utf8_lossy(run)),
    };
    let runs = digits.as_bytes().chunk_by(|a, b| is_undefined(a) == is_undefined(b));
    format!("{{ {}}}", runs.map(part).collect::<String>())
}
