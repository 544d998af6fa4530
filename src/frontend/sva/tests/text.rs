//! Random statements as SystemVerilog, over a vector `s` of the signals and a local variable `v`.

use super::semantics::SIGNALS;
use crate::frontend::sva::{Expression, Property, Range, Sequence, Tick};

pub fn expression(index: Expression) -> String {
    match index.checked_sub(SIGNALS) {
        None => format!("s[{index}]"),
        Some(constant @ (0 | 1)) => constant.to_string(),
        Some(other) => format!("(s[{}] ^ v)", other - 2),
    }
}

pub fn clock(tick: Tick) -> String {
    tick.map_or("@(posedge clk)".to_owned(), |tick| format!("@(posedge clk iff {})", expression(tick)))
}

fn bounds(Range { min, max }: Range) -> String {
    format!("{min}:{}", max.map_or("$".to_owned(), |max| max.to_string()))
}

/// In its short form, if it has one.
fn count(range: Range) -> String {
    if range.max == Some(range.min) { range.min.to_string() } else { bounds(range) }
}

fn sequence(it: &Sequence) -> String {
    let pair = |left, operator, right| format!("{} {operator} {}", sequence(left), sequence(right));
    let text = match it {
        Sequence::Boolean(it) => return expression(*it),
        Sequence::Delay(left, range, right) => {
            let delay = match (range.min, range.max) {
                (0, None) => "[*]".to_owned(),
                (1, None) => "[+]".to_owned(),
                (min, Some(max)) if min == max => min.to_string(),
                _ => format!("[{}]", bounds(*range)),
            };
            format!("{} ##{delay} {}", left.as_deref().map_or(String::new(), sequence), sequence(right))
        }
        Sequence::Repeat(operand, Range { min: 0, max: None }) => format!("{} [*]", sequence(operand)),
        Sequence::Repeat(operand, Range { min: 1, max: None }) => format!("{} [+]", sequence(operand)),
        Sequence::Repeat(operand, range) => format!("{} [*{}]", sequence(operand), count(*range)),
        Sequence::Goto(it, range) => format!("{} [->{}]", expression(*it), count(*range)),
        Sequence::Nonconsecutive(it, range) => format!("{} [={}]", expression(*it), count(*range)),
        Sequence::Or(left, right) => pair(left, "or", right),
        Sequence::And(left, right) => pair(left, "and", right),
        Sequence::Intersect(left, right) => pair(left, "intersect", right),
        Sequence::Within(left, right) => pair(left, "within", right),
        Sequence::Throughout(it, operand) => format!("{} throughout {}", expression(*it), sequence(operand)),
        Sequence::FirstMatch(operand) => format!("first_match({})", sequence(operand)),
        Sequence::Assign(operand, _, value) => format!("{}, v = {}", sequence(operand), expression(*value)),
        Sequence::Clocked(tick, operand) => format!("{} {}", clock(*tick), sequence(operand)),
    };
    format!("({text})")
}

/// `is_strong` is what a sequence is unless it says otherwise.
pub fn property(it: &Property, is_strong: bool) -> String {
    let part = |it| property(it, is_strong);
    let prefix = |strong: &bool| if *strong { "s_" } else { "" };
    let text = match it {
        Property::Matches { sequence: it, strong } if *strong == is_strong => return sequence(it),
        Property::Matches { sequence: it, strong } => {
            format!("{}({})", if *strong { "strong" } else { "weak" }, sequence(it))
        }
        Property::Not(operand) => format!("not {}", part(operand)),
        Property::And(left, right) => format!("{} and {}", part(left), part(right)),
        Property::Or(left, right) => format!("{} or {}", part(left), part(right)),
        Property::Implies(left, right) => format!("{} implies {}", part(left), part(right)),
        Property::Iff(left, right) => format!("{} iff {}", part(left), part(right)),
        Property::Implication { antecedent, overlapping, consequent } => {
            format!(
                "{} {} {}",
                sequence(antecedent),
                if *overlapping { "|->" } else { "|=>" },
                part(consequent)
            )
        }
        Property::FollowedBy { antecedent, overlapping, consequent } => {
            format!(
                "{} {} {}",
                sequence(antecedent),
                if *overlapping { "#-#" } else { "#=#" },
                part(consequent)
            )
        }
        Property::If(condition, then, otherwise) => {
            let otherwise = otherwise.as_ref().map_or(String::new(), |it| format!(" else {}", part(it)));
            format!("if ({}) {}{otherwise}", expression(*condition), part(then))
        }
        Property::Always { range, strong, operand } if range.max == Some(range.min) => {
            format!("{}nexttime [{}] {}", prefix(strong), range.min, part(operand))
        }
        Property::Always { range, strong, operand } => {
            format!("{}always [{}] {}", prefix(strong), bounds(*range), part(operand))
        }
        Property::Eventually { range, strong, operand } => {
            format!("{}eventually [{}] {}", prefix(strong), bounds(*range), part(operand))
        }
        Property::Until { left, right, strong, inclusive } => {
            let suffix = if *inclusive { "_with" } else { "" };
            format!("{} {}until{suffix} {}", part(left), prefix(strong), part(right))
        }
        Property::Abort { condition, accept, synchronous, operand } => {
            let (prefix, verb) =
                (if *synchronous { "sync_" } else { "" }, if *accept { "accept" } else { "reject" });
            format!("{prefix}{verb}_on ({}) {}", expression(*condition), part(operand))
        }
        Property::Clocked(tick, operand) => format!("{} {}", clock(*tick), part(operand)),
    };
    format!("({text})")
}
