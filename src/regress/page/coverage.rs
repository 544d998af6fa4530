//! The texts of the files that a page marks with their coverage.

use crate::base::text;
use crate::evidence::coverage::Coverage;
use crate::frontend::place::Place;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

/// By name: the file in the first of `folders` that has it. A pipe or a device is none: reading one could block.
pub fn texts(coverage: &Coverage, folders: &[PathBuf]) -> BTreeMap<String, String> {
    let places = coverage.items.iter().filter_map(|item| Place::parse(&item.subject.source));
    let read = |name: String| {
        let path = folders.iter().map(|folder| folder.join(&name)).find(|path| path.is_file())?;
        Some((name, text::read(&path).ok()?))
    };
    places.map(|place| place.file).collect::<BTreeSet<_>>().into_iter().filter_map(read).collect()
}
