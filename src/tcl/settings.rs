//! The time limit, and the settings that only tune another tool's engines or messages.

use super::session::Session;
use super::words::{self, Call, Syntax, Value};
use crate::base::Result;
use wildmatch::WildMatch;

/// Commands that can change no verdict, each group with what lor does in their place.
const IDLE: [(&str, &str); 5] = [
    (
        "set_engine* set_proofgrid_* set_proofmaster* set_prove_cache* set_prove_orchestration set_prove_verbosity \
         set_prove_per_property_* set_prove_advanced_simplification set_prove_prefer_shortest set_prove_no_traces \
         set_prove_no_cover_traces set_proof_simplification set_cache_proof_simplification \
         set_word_level_reduction set_first_trace_attempt set_trace_optimization set_trace_show_reset \
         set_elaborate_single_run_mode set_sst_default_trace_length set_message",
        "",
    ),
    ("set_max_trace_length set_prove_target_bound", ": it looks for failures of any length"),
    ("check_assumptions", ": each `prove` of an assertion checks the assumptions"),
    ("get_reset_info get_clock_info", ": the summary lists the clocks and resets"),
    ("jasper_scoreboard_3", ": the scoreboard is always there"),
];

impl Session<'_> {
    /// Whether `call` is of one of those commands.
    pub fn accept_setting(&mut self, call: &Call) -> bool {
        let name = &call.command.text;
        let has_name = |globs: &str| globs.split_whitespace().any(|glob| WildMatch::new(glob).matches(name));
        let group = IDLE.iter().find(|(globs, _)| has_name(globs));
        group.inspect(|(_, instead)| self.warn(format!("`{name}` has no effect in lor{instead}"))).is_some()
    }

    pub fn set_time_limit(&mut self, call: &Call) -> Result<Value> {
        let words = self.parse(call, &Syntax { options: "", idle: "" })?;
        let [limit] = &words.operands[..] else { return Err(words.error("takes one time, such as 10m")) };
        self.time_limit = words::time_limit(limit)?;
        Ok(Value::NONE)
    }

    pub fn time_limit_info(&mut self, call: &Call) -> Result<Value> {
        self.parse(call, &Syntax { options: "", idle: "" })?.no_operands()?;
        Ok(Value::Text(format!("{}s", self.time_limit.unwrap_or_default().as_secs_f64())))
    }
}
