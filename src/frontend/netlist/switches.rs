//! `$assertoff` and its kin. What they switch off for good is left out, and all else is always on.

use super::site::Site;
use crate::base::{Error, Result};
use crate::frontend::place::Place;
use crate::frontend::rtlil::Module;
use serde::{Deserialize, Serialize};

/// The top module has them all in its attribute `lor_switches`.
#[derive(PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Switch {
    pub name: String,
    pub source: String,
    /// Of a scope or a statement. That of the top module is empty.
    pub path: String,
    /// Whether it switches everything there off, for certain and at time 0.
    pub is_off_from_start: bool,
}

impl Switch {
    pub fn all(top: &Module) -> Result<Vec<Self>> {
        let Some(text) = top.attributes.text("lor_switches") else { return Ok(Vec::new()) };
        serde_json::from_str(text)
            .map_err(|error| Error::new(format!("the attribute lor_switches is damaged: {error}")))
    }

    pub fn blame(&self, cause: String) -> Error {
        Place::parse(&self.source).iter().fold(Error::new(cause), |error, place| place.blame(error))
    }
}

/// A switch that bears on the check at `site`, and whether the check is off for good.
pub fn effect<'s>(switches: &'s [Switch], site: Site, name: &str) -> Option<(&'s Switch, bool)> {
    let text = |key| site.cell.attributes.text(key).unwrap_or_default();
    let in_blocks = site.scope.path(&format!("{}{}", text("lor_scope"), text("lor_blocks")));
    let is_within = |path: &str, scope: &str| {
        path.strip_prefix(scope).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    let bears = |switch: &&Switch| {
        switch.path.is_empty() || is_within(name, &switch.path) || is_within(&in_blocks, &switch.path)
    };
    let mut bearing = switches.iter().filter(bears).filter(|_| !site.cell.attributes.is_set("lor_alarm"));
    let first = bearing.clone().next()?;
    Some((first, bearing.all(|switch| switch.is_off_from_start)))
}
