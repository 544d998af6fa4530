//! What the table of a user-defined primitive does where its inputs are 0 or 1: logic, a latch or a register.

use super::cells::{Cells, ONE, X, ZERO, constant};
use crate::frontend::rtlil::Bit;
use crate::frontend::slang::tree::{self, Table};

/// The inputs and the state of a table are tried in all their combinations.
const MAX_INPUTS: usize = 12;

pub enum Behaviour {
    Logic(Bit),
    Latch {
        enable: Bit,
        value: Bit,
    },
    /// `input` is the position of the clock. While the first of `load` is 1, the register has the second.
    Register {
        input: usize,
        rising: bool,
        next: Bit,
        load: (Bit, Bit),
    },
}

/// The levels that a row wants of an input. For an edge it has those before it too.
struct Field {
    before: Option<char>,
    after: char,
}

struct Row {
    fields: Vec<Field>,
    state: char,
    output: char,
}

fn fits(letter: char, level: bool) -> bool {
    matches!((letter.to_ascii_lowercase(), level), ('?' | 'b', _) | ('0', false) | ('1', true))
}

fn fields(text: &str) -> Vec<Field> {
    let (mut letters, mut fields) = (text.chars().filter(|it| !it.is_whitespace() && *it != ')'), Vec::new());
    while let Some(letter) = letters.next() {
        let edge = match letter.to_ascii_lowercase() {
            '(' => letters.next().zip(letters.next()),
            'r' | 'p' => Some(('0', '1')),
            'f' | 'n' => Some(('1', '0')),
            '*' => Some(('?', '?')),
            _ => None,
        };
        fields.push(Field { before: edge.map(|it| it.0), after: edge.map_or(letter, |it| it.1) });
    }
    fields
}

/// The output for the inputs that the bits of `levels` spell, just after `changed` has, if one has.
/// `None` is `x`. A row of levels wins over one with an edge.
fn output(rows: &[Row], levels: usize, state: bool, changed: Option<usize>) -> Option<bool> {
    let matches = |row: &&Row, edge: Option<usize>| {
        let field_fits = |(at, field): (usize, &Field)| {
            let level = levels >> at & 1 == 1;
            fits(field.after, level)
                && field.before.map_or(edge != Some(at), |before| edge == Some(at) && fits(before, !level))
        };
        fits(row.state, state) && row.fields.iter().enumerate().all(field_fits)
    };
    let row = rows
        .iter()
        .find(|row| matches(row, None))
        .or_else(|| rows.iter().find(|row| changed.is_some() && matches(row, changed)))?;
    match row.output {
        '-' => Some(state),
        letter => letter.to_digit(2).map(|digit| digit == 1),
    }
}

/// The function with the value `leaf(levels)`, as a tree of multiplexers. Where that is `None` any value will do.
fn function(
    inputs: &[Bit],
    levels: usize,
    cells: &mut Cells,
    leaf: &impl Fn(usize) -> Option<Bit>,
) -> Option<Bit> {
    let Some((&top, rest)) = inputs.split_last() else { return leaf(levels) };
    match [1, 0].map(|level| function(rest, levels | level << rest.len(), cells, leaf)) {
        [Some(then), Some(otherwise)] => Some(cells.mux(top, &[then], &[otherwise])[0]),
        [then, otherwise] => then.or(otherwise),
    }
}

/// An edge that only makes the output `x`, as that of a notifier does, is taken not to happen.
pub fn behaviour(table: &Table, inputs: &[Bit], state: Bit, cells: &mut Cells) -> Result<Behaviour, String> {
    if inputs.len() > MAX_INPUTS {
        return Err(format!("has over {MAX_INPUTS} inputs"));
    }
    let row = |row: &tree::Row| Row {
        fields: fields(&row.inputs),
        state: row.state.unwrap_or('?'),
        output: row.output.unwrap_or('x'),
    };
    let rows: Vec<Row> = table.rows.iter().map(row).collect();
    let bit = |value: Option<bool>| value.map_or(X, constant);
    if !table.is_sequential {
        return Ok(Behaviour::Logic(
            function(inputs, 0, cells, &|levels| Some(bit(output(&rows, levels, false, None)))).unwrap_or(X),
        ));
    }
    let (count, states) = (inputs.len(), [false, true]);
    let is_level_known = |levels, state| output(&rows, levels, state, None).is_some();
    // By levels: what they make of the register whatever it held, if anything.
    let forced = |levels: usize| -> Result<Option<Bit>, String> {
        let is_lost = |state| (0..count).all(|at| output(&rows, levels, state, Some(at)).is_none());
        match states.map(|state| (output(&rows, levels, state, None), is_lost(state))) {
            [(_, true), (_, true)] => Ok(Some(X)),
            [(Some(true), _), (Some(false), _)] => Err("oscillates".to_owned()),
            [(Some(true), _), _] => Ok(Some(ONE)),
            [_, (Some(false), _)] => Ok(Some(ZERO)),
            _ => Ok(None),
        }
    };
    let forced: Vec<Option<Bit>> = (0..1 << count).map(forced).collect::<Result<_, _>>()?;
    let enable =
        function(inputs, 0, cells, &|levels| Some(constant(forced[levels].is_some()))).unwrap_or(ZERO);
    let value = function(inputs, 0, cells, &|levels| forced[levels]).unwrap_or(X);
    let flips = |at: usize, rising: bool| {
        let mut after =
            (0..1 << count).filter(|levels| (levels >> at & 1 == 1) == rising && forced[*levels].is_none());
        after.any(|levels| {
            states.into_iter().any(|state| {
                !is_level_known(levels, state) && output(&rows, levels, state, Some(at)) == Some(!state)
            })
        })
    };
    let clocks: Vec<(usize, bool)> = (0..count)
        .flat_map(|at| [(at, true), (at, false)])
        .filter(|&(at, rising)| flips(at, rising))
        .collect();
    match clocks[..] {
        [] => Ok(Behaviour::Latch { enable, value }),
        [(input, rising)] => {
            let leaf = |all: usize| {
                let (levels, state) =
                    (all & !(1 << count) & !(1 << input) | usize::from(rising) << input, all >> count == 1);
                forced[levels].is_none().then(|| bit(output(&rows, levels, state, Some(input))))
            };
            let next = function(&[inputs, &[state]].concat(), 0, cells, &leaf).unwrap_or(X);
            Ok(Behaviour::Register { input, rising, next, load: (enable, value) })
        }
        _ => Err("changes its state at several edges".to_owned()),
    }
}
