//! Standard output for results, and standard error for everything else.
//!
//! `println!` panics on a closed pipe or a full disk, so commands print through here.

use crate::base::{Error, Result};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const ERASE_LINE: &str = "\r\x1b[K";

/// Whether the terminal's last line is a live one, to be erased before anything else is written.
static LIVE: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy)]
pub enum Color {
    Red = 31,
    Green = 32,
    Yellow = 33,
}

/// Whether `stream` is a terminal that understands escape sequences.
pub fn is_interactive(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// `text` in colour, if `stream` is a terminal and `NO_COLOR` is not set.
pub fn paint(stream: &impl IsTerminal, color: Color, text: &str) -> String {
    if is_interactive(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) {
        format!("\x1b[1;{}m{text}\x1b[0m", color as u8)
    } else {
        text.to_owned()
    }
}

/// `text` with its control characters escaped, so that a name in a model cannot drive the terminal.
pub fn printable(text: &str) -> String {
    let escape = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(escape).collect()
}

/// Writes a result to standard output, as it is.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    end_live_line();
    let mut stdout = io::stdout().lock();
    stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()).map_err(unwritable)
}

pub fn unwritable(cause: io::Error) -> Error {
    Error::new(format!("cannot write to standard output: {cause}"))
}

/// Writes one line to standard error.
pub fn note(line: impl Display) {
    write_to_stderr(&format!("{line}\n"), false);
}

pub fn warn(line: impl Display) {
    note(format_args!("{} {line}", paint(&io::stderr(), Color::Yellow, "warning:")));
}

pub fn error(error: &Error) {
    note(format_args!("{} {error}", paint(&io::stderr(), Color::Red, "ERROR:")));
}

/// Shows `line` on the terminal until the next output replaces it.
pub fn live_line(line: &str) {
    // Wrapping is off while it is written, so that a narrow terminal still has one line to erase.
    write_to_stderr(&format!("\x1b[?7l{line}\x1b[?7h"), true);
}

fn end_live_line() {
    write_to_stderr("", false);
}

/// A failure is ignored: there is nowhere left to report it, and it must not cost the verdict.
fn write_to_stderr(text: &str, live: bool) {
    let mut stderr = io::stderr().lock();
    let erase = if LIVE.swap(live, Relaxed) { ERASE_LINE } else { "" };
    let _ = stderr.write_all(format!("{erase}{text}").as_bytes());
}
