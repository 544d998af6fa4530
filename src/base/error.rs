//! The one error type: a cause, and where in the user's input it lies.

use std::fmt;

/// Why a run could not give a verdict. The message names the file, the line and the cause.
#[derive(Clone, Debug)]
pub struct Error {
    file: Option<String>,
    line: Option<usize>,
    cause: String,
    bug: bool,
}

/// A value, or the [`Error`] that stood in its way.
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self { file: None, line: None, cause: cause.into(), bug: false }
    }

    /// A fault in lor itself, such as a verdict that failed its check.
    pub(crate) fn bug(cause: impl fmt::Display) -> Self {
        let cause = format!("{cause}. This is a bug in lor, not in your design: please report it");
        Self { bug: true, ..Self::new(cause) }
    }

    pub(crate) fn is_bug(&self) -> bool {
        self.bug
    }

    pub(crate) fn has_place(&self) -> bool {
        self.file.is_some()
    }

    /// Says what this stands in the way of.
    pub(crate) fn because_of(self, consequence: &str) -> Self {
        Self { cause: format!("{consequence}: {}", self.cause), ..self }
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: impl fmt::Display) -> Self {
        self.file.get_or_insert_with(|| file.to_string());
        self
    }

    /// Names the line, counted from 1, unless one is named already.
    pub(crate) fn at_line(mut self, line: usize) -> Self {
        self.line.get_or_insert(line);
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Error {}
