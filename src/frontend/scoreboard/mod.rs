//! The scoreboard that comes with lor. It is read only for a design that uses it and does not define it.

pub const MODULES: [&str; 2] = ["lor_scoreboard", "jasper_scoreboard_3"];

/// The name of its text in messages.
pub const FILE: &str = "<lor>/scoreboard.sv";

pub const TEXT: &str = include_str!("scoreboard.sv");

/// The values of the parameter `ORDERING`, which benches use without defining them.
pub const MACROS: [(&str, &str); 2] = [("JS3_IN_ORDER", "0"), ("JS3_OUT_OF_ORDER", "1")];
