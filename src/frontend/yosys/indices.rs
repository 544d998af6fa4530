//! Gives back the upper bits of an index, which Yosys's reader drops where it turns an array into registers.
//!
//! An index past the end would otherwise name another word. The reader selects the word with a `switch` on
//! the lower bits. `selects` makes the whole index the output of a cell, as the reader does itself for several
//! dimensions. This puts that in the `switch`, before `proc` takes the cases for all that there are.

use crate::frontend::rtlil::Design;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The attribute of that cell.
pub const MARK: &str = "lor_index";

/// The names, without their scopes, of the arrays that the reader has turned into registers and indexes.
pub fn converted_arrays(design: &Design) -> BTreeSet<String> {
    let name = |wire: &str| {
        let rest = wire.strip_prefix("$mem2reg_rd$\\").or(wire.strip_prefix("$mem2reg_wr$\\"))?;
        Some(rest.rsplitn(3, '$').last()?.rsplit('.').next()?.to_owned())
    };
    design.modules.iter().flat_map(|module| &module.wires).filter_map(|wire| name(&wire.name)).collect()
}

/// `text` is RTLIL that still has its processes. Gives nothing if no index was cut short.
pub fn widen(text: &str) -> Option<String> {
    let lines: Vec<&str> = text.lines().collect();
    let (mut widened, mut has_changed) = (String::new(), false);
    for module in lines.chunk_by(|_, next| !next.starts_with("module ")) {
        let (indices, mut width) = (cut_indices(module), None);
        for line in module {
            let (keyword, rest) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
            if keyword == "switch" {
                let whole = indices.get(rest.split(' ').next().unwrap_or(""));
                width = whole.map(|&(_, width)| width);
                if let Some((index, _)) = whole {
                    widened += &format!("switch {index}\n");
                    has_changed = true;
                    continue;
                }
            }
            match (keyword, width, rest.split_once('\'')) {
                ("case", Some(width), Some((_, bits))) => widened += &format!("case {width}'{bits:0>width$}"),
                _ => widened += line,
            }
            width = width.filter(|_| keyword != "end");
            widened.push('\n');
        }
    }
    has_changed.then_some(widened)
}

/// By the wire that a `switch` reads: the whole index, and its width.
fn cut_indices<'a>(module: &[&'a str]) -> FxHashMap<&'a str, (&'a str, usize)> {
    let (mut whole, mut cut) = (FxHashMap::default(), FxHashMap::default());
    let (mut is_marked, mut width) = (false, 0);
    for line in module {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["attribute", name, _] if name.strip_prefix('\\') == Some(MARK) => is_marked = true,
            ["cell", "$add" | "$sub" | "$mul", _] => is_marked = true,
            ["parameter", "\\Y_WIDTH", bits] => width = bits.parse().unwrap_or(0),
            ["connect", "\\Y", wire] if is_marked => drop(whole.insert(wire, width)),
            ["end"] | ["wire", ..] => is_marked = false,
            ["connect" | "assign", address, index, _] if address.contains("$mem2reg_") => {
                if let Some(&width) = whole.get(index) {
                    cut.extend([(address, (index, width)), (index, (index, width))]);
                }
            }
            _ => {}
        }
    }
    cut
}
