//! The cell libraries that a gate-level netlist needs: Yosys's own models, and Liberty files.

use super::lexer::{is_identifier, tokens};
use super::staging::Stage;
use crate::base::{Result, text};
use rustc_hash::FxHashSet;
use std::path::Path;

/// Yosys's simulation models, each with cells that only it has. `*` stands for the rest of a name.
const FAMILIES: [(&str, &[&str]); 4] = [
    ("+/ice40/cells_sim.v", &["SB_LUT4", "SB_CARRY", "SB_DFF*", "SB_RAM40_4K*", "SB_MAC16", "SB_SPRAM256KA"]),
    ("+/ecp5/cells_sim.v", &["TRELLIS_*", "CCU2C", "PFUMX", "L6MUX21"]),
    ("+/xilinx/cells_sim.v", &["FDRE", "FDSE", "FDCE", "FDPE", "LUT6", "CARRY4", "MUXF7", "IBUF", "OBUF"]),
    ("+/gowin/cells_sim.v", &["MUX2_LUT5", "RAM16SDP*"]),
];

pub fn is_liberty(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    [".lib", ".liberty"].iter().any(|ending| name.trim_end_matches(".gz").ends_with(ending))
}

/// Gathers the commands that read the libraries. They follow the design, whose own modules win.
#[derive(Default)]
pub struct Libraries {
    commands: Vec<String>,
    /// The modules that the design defines, and the cells of [`FAMILIES`] that it has instances of.
    defined: FxHashSet<String>,
    used: FxHashSet<String>,
}

impl Libraries {
    /// A cell with no function is left out, so that an instance of it is an error.
    pub fn add_liberty(&mut self, path: &Path, stage: &Stage) -> Result<()> {
        let name = format!("lor_library_{}.lib", self.commands.len());
        stage.write(&name, &text::read(path)?)?;
        let flags = "-nooverwrite -ignore_miss_func -ignore_miss_dir -ignore_miss_data_latch";
        self.commands.push(format!("read_liberty {flags} {name}\n"));
        Ok(())
    }

    /// Notes the modules and the cells in `text`, a Verilog file of the design.
    pub fn scan(&mut self, text: &str) {
        let mut before = "";
        for word in tokens(text).map(|range| &text[range]) {
            if before == "module" {
                self.defined.insert(word.into());
            } else if (word == "#" || word.starts_with('\\') || is_identifier(word))
                && family(before).is_some()
            {
                self.used.insert(before.into());
            }
            before = word;
        }
    }

    /// If the user has named no library, the cells that nothing defines choose one.
    pub fn script(self, blackboxes: &[String]) -> String {
        let missing = self.used.difference(&self.defined).filter(|cell| !blackboxes.contains(cell));
        match missing.filter_map(|cell| family(cell)).min() {
            Some(index) if self.commands.is_empty() => {
                format!("read_verilog -defer -sv -nooverwrite {}\n", FAMILIES[index].0)
            }
            _ => self.commands.concat(),
        }
    }
}

fn family(cell: &str) -> Option<usize> {
    let fits = |name: &&str| name.strip_suffix('*').map_or(cell == *name, |start| cell.starts_with(start));
    FAMILIES.iter().position(|(_, cells)| cells.iter().any(fits))
}
