//! The pins that only supply a cell, and the cells that have no others.

use crate::frontend::Source;
use crate::frontend::rtlil::{Design, plain};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};

/// What libraries call their supplies, for the cells that are in none.
const USUAL: [(&str, bool); 8] = [
    ("VPWR", true),
    ("VPB", true),
    ("VDD", true),
    ("VCC", true),
    ("VGND", false),
    ("VNB", false),
    ("VSS", false),
    ("GND", false),
];

/// By the name of a pin: its level.
#[derive(Clone)]
pub struct Supplies(pub(super) BTreeMap<String, bool>);

impl Default for Supplies {
    fn default() -> Self {
        Self(USUAL.iter().map(|&(name, level)| (name.to_owned(), level)).collect())
    }
}

/// The level of a pin with this `pg_type`.
pub fn level_of(kind: &str) -> bool {
    !kind.contains("ground") && !kind.contains("pwell")
}

impl Supplies {
    pub fn level(&self, pin: &str) -> Option<bool> {
        self.0.get(plain(pin)).copied()
    }

    /// Takes out the taps, the fillers and their kin: the instances of modules that nothing defines, with
    /// no connection but to supplies. Gives a warning that names them.
    pub fn drop_fillers(&self, design: &mut Design, source: &Source) -> Option<String> {
        // A Yosys script may read their modules later.
        (!source.for_yosys).then_some(())?;
        let defined: FxHashSet<String> = design.modules.iter().map(|module| module.name.clone()).collect();
        let mut dropped = BTreeSet::new();
        for module in &mut design.modules {
            let fillers = module.cells.extract_if(.., |cell| {
                cell.kind.starts_with('\\')
                    && !defined.contains(&cell.kind)
                    && !source.setup.blackboxes.iter().any(|name| name == plain(&cell.kind))
                    && cell.ports.iter().all(|(pin, _)| self.level(pin).is_some())
            });
            dropped.extend(fillers.map(|cell| format!("`{}`", plain(&cell.kind))));
        }
        let names = Some(Vec::from_iter(dropped).join(", ")).filter(|names| !names.is_empty())?;
        Some(format!("these cells have no definition and no signal pin, and are left out: {names}"))
    }
}
