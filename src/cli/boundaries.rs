//! `lor boundaries`: the instances of a design, what crosses between them, and a starter config.

use super::source::SourceArgs;
use super::{Exit, console};
use crate::base::{Meter, Result};
use crate::circuit::blast;
use crate::cuts::{Boundary, BoundarySummary, Overview};
use crate::frontend::{self, Loaded};
use crate::model::Model;

const AFTER_HELP: &str = "\
Examples:
  lor boundaries link.sv --top link                      see where lor would cut
  lor boundaries link.sv --top link --yaml > lor.yaml    start a config from that";

/// How many boundaries the starter config switches on. The others are there as comments.
const ACTIVE: usize = 3;

/// A list shows this many names, and counts the rest.
const SHOWN: usize = 8;

const STARTER: &str = "\
# Where lor cuts this design. A cut changes how long a run takes, never its verdict.
# Use it with `lor check --config lor.yaml`, or `lor --config lor.yaml` under [engines].
version: 1

# After the entries below, lor tries cuts of its own choice. Remove this line to stop that.
auto: true

# An entry has one of:
#   between: [a, b]         a and b stop seeing each other, and each gets its own copy of shared inputs
#   instance: \"cpu.mul*\"    with `ports:` inputs (the default), outputs, all, or a list of names
#   module: fifo_ctrl       every instance of a module, with `ports:` as above
#   signals: [grant]        named wires, registers or inputs
# and may add:
#   relations: [equal, parity, linear, bound, implication, guarded, lookahead]
#   effort: normal          off, low, normal or high
#   properties: [\"no_*\"]    the properties that it is for
relax:
";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    source: SourceArgs,

    /// Print a commented lor.yaml with these boundaries instead
    #[arg(long)]
    yaml: bool,
}

pub fn run(args: Args) -> Result<Exit> {
    let meter = Meter::default();
    let Loaded { model, warnings } = frontend::load(&args.source.source(false), meter.stop())?;
    warnings.iter().for_each(console::warn);
    let overview = Overview::new(&model, &blast(&model, &meter)?.circuit);
    console::print(if args.yaml { starter(&overview, &model) } else { listing(&overview, &model) })?;
    Ok(Exit::PASS)
}

fn listing(overview: &Overview, model: &Model) -> String {
    let mut rows =
        vec![["Instance", "Module", "Register bits", "Properties that depend on it"].map(String::from)];
    rows.extend(overview.instances.iter().map(|instance| {
        let module = printable(instance.module.as_deref().unwrap_or("-"));
        let properties = property_list(&instance.properties, model);
        [printable(&instance.path), module, instance.register_bits.to_string(), properties]
    }));
    let [a, b, c] = [0, 1, 2]
        .map(|column| rows.iter().map(|row| row[column].chars().count()).fold(0, usize::max).min(80));
    let mut text: String = rows
        .iter()
        .map(|[path, module, bits, rest]| format!("{path:a$}  {module:b$}  {bits:>c$}  {rest}\n"))
        .collect();
    text += match overview.boundaries.first() {
        None => "\nNo boundary: the properties do not depend on two parts with registers.\n",
        Some(first) if first.has_instances => "\nBoundaries, best first:\n",
        Some(_) => "\nBoundaries, from the circuit's structure, best first:\n",
    };
    for boundary in &overview.boundaries {
        text += &format!("\n{}\n", printable(&Boundary::name_of(&boundary.sides)));
        text.extend(details(boundary, model).iter().map(|line| format!("  {line}\n")));
    }
    text
}

fn starter(overview: &Overview, model: &Model) -> String {
    let mut text = STARTER.to_owned();
    let named = overview.boundaries.iter().filter(|boundary| boundary.has_instances);
    for (index, boundary) in named.enumerate() {
        text += if index == 0 { "" } else { "\n" };
        text.extend(details(boundary, model).iter().map(|line| format!("  # {line}\n")));
        let switch = if index < ACTIVE && !boundary.crossings.is_empty() { "" } else { "# " };
        let sides: Vec<String> = boundary.sides.iter().map(|side| quoted(side)).collect();
        text += &format!("  {switch}- between: [{}]\n", sides.join(", "));
    }
    if text == STARTER {
        text += "  # This design has no two instances with registers that its properties depend on.\n";
    }
    text
}

/// A line for each crossing, and one for the properties.
fn details(boundary: &BoundarySummary, model: &Model) -> Vec<String> {
    let mut lines = Vec::new();
    for crossing in &boundary.crossings {
        let from = if crossing.from.is_empty() { "shared".into() } else { list(&crossing.from) };
        let bits = format!("{} bit{}", crossing.bits, if crossing.bits == 1 { "" } else { "s" });
        let signals =
            if crossing.signals.is_empty() { bits } else { format!("{} ({bits})", list(&crossing.signals)) };
        lines.push(format!("{from} -> {}: {signals}", printable(&crossing.to)));
    }
    if lines.is_empty() {
        lines.push("nothing crosses: the sides meet only further on".into());
    }
    lines.push(format!("properties: {}", property_list(&boundary.properties, model)));
    lines
}

fn property_list(properties: &[usize], model: &Model) -> String {
    let names: Vec<&str> = properties.iter().map(|&index| model.properties[index].name.as_str()).collect();
    if names.is_empty() { "none".into() } else { list(&names) }
}

fn list(names: &[impl AsRef<str>]) -> String {
    let shown: Vec<String> = names.iter().take(SHOWN).map(|name| printable(name.as_ref())).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// With escapes for what YAML forbids, or takes for the end of a line.
fn printable(name: &str) -> String {
    let is_unsafe = |c: char| {
        c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
    };
    name.chars().map(|c| if is_unsafe(c) { format!("\\u{:04x}", u32::from(c)) } else { c.into() }).collect()
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", printable(&name.replace('\\', "\\\\").replace('"', "\\\"")))
}
