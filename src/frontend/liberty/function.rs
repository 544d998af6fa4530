//! Liberty's Boolean functions and state tables, as Verilog expressions.

use std::iter::Peekable;

/// No real function nests half as deep, or has a state table with as many inputs.
const MAX_DEPTH: usize = 64;
const MAX_TABLE_INPUTS: usize = 10;

/// From the weakest to the strongest. Two operands with no sign between them are an AND.
const OPERATORS: [(&[&str], &str); 3] = [(&["+", "|"], "|"), (&["*", "&"], "&"), (&["^"], "^")];

pub fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    loop {
        text = text.trim_start_matches(|it: char| it.is_whitespace() || it == '\\');
        let Some(first) = text.chars().next() else { return tokens };
        let name = text.find(|it: char| !it.is_alphanumeric() && !"_[]".contains(it)).unwrap_or(text.len());
        let (token, rest) = text.split_at(name.max(first.len_utf8()));
        tokens.push(token);
        text = rest;
    }
}

/// `pin` gives the Verilog for a name. Nothing if the text is no function of those.
pub fn verilog(text: &str, pin: &dyn Fn(&str) -> Option<String>) -> Option<String> {
    let mut tokens = tokens(text).into_iter().peekable();
    operation(&mut tokens, 0, 0, pin).filter(|_| tokens.peek().is_none())
}

fn operation<'a>(
    tokens: &mut Peekable<impl Iterator<Item = &'a str>>,
    level: usize,
    depth: usize,
    pin: &dyn Fn(&str) -> Option<String>,
) -> Option<String> {
    let Some(&(signs, operator)) = OPERATORS.get(level) else { return operand(tokens, depth, pin) };
    let mut operands = vec![operation(tokens, level + 1, depth, pin)?];
    let starts_operand = |token: &&str| operator == "&" && !["+", "|", ")"].contains(token);
    while tokens.next_if(|token| signs.contains(token)).is_some() || tokens.peek().is_some_and(starts_operand)
    {
        operands.push(operation(tokens, level + 1, depth, pin)?);
    }
    Some(if operands.len() == 1 { operands.remove(0) } else { format!("({})", operands.join(operator)) })
}

fn operand<'a>(
    tokens: &mut Peekable<impl Iterator<Item = &'a str>>,
    depth: usize,
    pin: &dyn Fn(&str) -> Option<String>,
) -> Option<String> {
    let mut value = match tokens.next().filter(|_| depth < MAX_DEPTH)? {
        "!" => format!("(~{})", operand(tokens, depth + 1, pin)?),
        "(" => operation(tokens, 0, depth + 1, pin).filter(|_| tokens.next() == Some(")"))?,
        digit @ ("0" | "1") => format!("1'b{digit}"),
        name => pin(name)?,
    };
    while tokens.next_if_eq(&"'").is_some() {
        value = format!("(~{value})");
    }
    Some(value)
}

/// When the one node of a state table takes a value, and which. Nothing if the table has edges, or reads the node.
pub fn latch(table: &str, inputs: &[String]) -> Option<(String, String)> {
    let rows: Vec<Vec<Vec<&str>>> = (table.split(','))
        .map(|row| {
            row.split(':')
                .map(|part| {
                    part.split(|it: char| it.is_whitespace() || it == '\\')
                        .filter(|it| !it.is_empty())
                        .collect()
                })
                .collect()
        })
        .collect();
    let is_level = |it: &&str| ["L", "H", "-", "L/H", "H/L"].contains(it);
    let is_plain = |row: &Vec<Vec<&str>>| matches!(&row[..], [levels, state, next] if levels.len() == inputs.len() && levels.iter().all(is_level) && state[..] == ["-"] && next.len() == 1);
    if inputs.len() > MAX_TABLE_INPUTS || !rows.iter().all(is_plain) {
        return None;
    }
    // `L/H` stands for two rows: one with all its first letters, and one with all its second.
    let half = |entry: &str, side: usize| entry.split('/').nth(side).unwrap_or(entry).to_owned();
    let next = |levels: usize| {
        let fits = |(row, side): &(&Vec<Vec<&str>>, usize)| {
            row[0]
                .iter()
                .enumerate()
                .all(|(at, it)| ["-", ["L", "H"][levels >> at & 1]].contains(&half(it, *side).as_str()))
        };
        let row = rows.iter().flat_map(|row| [(row, 0), (row, 1)]).find(fits);
        match row.map(|(row, side)| half(row[2][0], side)).as_deref() {
            Some("N") => None,
            Some("L") => Some("1'b0"),
            Some("H") => Some("1'b1"),
            _ => Some("1'bx"),
        }
    };
    let enable = tree(inputs, 0, &|levels| Some(if next(levels).is_some() { "1'b1" } else { "1'b0" }))?;
    Some((enable, tree(inputs, 0, &next)?))
}

/// The function with the value `leaf(levels)`. Where that is `None` any value will do.
fn tree(inputs: &[String], levels: usize, leaf: &dyn Fn(usize) -> Option<&'static str>) -> Option<String> {
    let Some((top, rest)) = inputs.split_last() else { return leaf(levels).map(str::to_owned) };
    match [1, 0].map(|level| tree(rest, levels | level << rest.len(), leaf)) {
        [Some(then), Some(otherwise)] if then != otherwise => Some(format!("({top} ? {then} : {otherwise})")),
        [then, otherwise] => then.or(otherwise),
    }
}
