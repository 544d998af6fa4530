//! Reads the cells of a Liberty file, each as a Verilog module that slang gets only if the design has it.

mod cell;
mod function;
mod supplies;
mod syntax;

pub use supplies::Supplies;

use crate::base::{Error, Result, text};
use std::path::Path;

#[derive(Default)]
pub struct Library {
    /// Each cell's name, a name for its text, and that text.
    pub cells: Vec<[String; 3]>,
    pub supplies: Supplies,
}

pub fn is_liberty(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    [".lib", ".liberty"].iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending))
}

impl Library {
    pub fn add(&mut self, text: &str, file: &str) -> Result<()> {
        let parsed = syntax::parse(text).map_err(|error| error.in_file(file))?;
        if parsed.all(&["library"]).next().is_none() {
            return Err(Error::new("this is not a Liberty file: it has no `library`")
                .in_file(file)
                .at_line(1));
        }
        for library in parsed.all(&["library"]) {
            for group in library.all(&["cell"]) {
                let &[name] = &group.arguments[..] else {
                    return Err(Error::new("a cell has no name, or several")
                        .in_file(file)
                        .at_line(group.line));
                };
                let place = format!("{file}:{} ({})", group.line, text::excerpt(name));
                self.cells.push([name.to_owned(), place, cell::module(name, group, library)]);
                for pin in group.all(&["pg_pin"]) {
                    let level = supplies::level_of(pin.get("pg_type").unwrap_or_default());
                    // A usual name counts for more than its type: sky130's files have those of the wells swapped.
                    pin.arguments
                        .iter()
                        .for_each(|&name| _ = self.supplies.0.entry(name.to_owned()).or_insert(level));
                }
            }
        }
        Ok(())
    }
}
