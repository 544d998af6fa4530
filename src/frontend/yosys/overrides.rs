//! Puts `-D`, `--top` and `--param` into Verilog, so that none of the user's text enters the script.
//!
//! The top module is instantiated as any other would be. Unlike `hierarchy -chparam`, that keeps the
//! sign of a negative parameter and takes strings.

use super::lexer::{is_identifier, string_literals};
use crate::base::{Error, Result};

/// The module that instantiates the top module.
pub const ROOT: &str = "lor_root";

pub fn defines(defines: &[(String, Option<String>)]) -> Result<String> {
    let line = |(name, value): &(String, Option<String>)| {
        let value = value.as_deref().unwrap_or("1");
        if !is_identifier(name) {
            return Err(Error::new(format!("-D: `{name}` is not a Verilog identifier")));
        }
        if value.contains(['\n', '\r']) || value.ends_with('\\') {
            return Err(Error::new(format!("-D {name}: the value must be one line")));
        }
        Ok(format!("`define {name} {value}\n"))
    };
    defines.iter().map(line).collect()
}

/// `parameters` is the text from [`parameters`].
pub fn root(top: &str, parameters: &str) -> Result<String> {
    if top.is_empty() || top.contains(char::is_whitespace) {
        return Err(Error::new(format!("--top: `{top}` is not the name of a module")));
    }
    Ok(format!("module {ROOT}; \\{top} {parameters} top(); endmodule\n"))
}

pub fn parameters(params: &[(String, String)]) -> Result<String> {
    let mut settings = Vec::new();
    for (index, (name, value)) in params.iter().enumerate() {
        if !is_identifier(name) {
            return Err(Error::new(format!("--param: `{name}` is not a Verilog identifier")));
        }
        if !is_number(value) && !is_string(value) {
            return Err(Error::new(format!(
                "--param {name}: `{value}` is neither a number, such as 8 or 4'hf, nor a string in double quotes"
            )));
        }
        if params[index + 1..].iter().all(|(later, _)| later != name) {
            settings.push(format!(".{name}({value})"));
        }
    }
    Ok(if settings.is_empty() { String::new() } else { format!("#({})", settings.join(", ")) })
}

fn is_number(value: &str) -> bool {
    let value = value.strip_prefix('-').unwrap_or(value).to_ascii_lowercase();
    let made_of = |digits: &str, set: &str| {
        digits.starts_with(|it| set.contains(it)) && digits.chars().all(|it| it == '_' || set.contains(it))
    };
    let decimal = |digits: &str| made_of(digits, "0123456789");
    let Some((width, rest)) = value.split_once('\'') else { return value.splitn(2, '.').all(decimal) };
    let digits_fit = match rest.strip_prefix('s').unwrap_or(rest).split_at_checked(1) {
        Some(("b", digits)) => made_of(digits, "01xz"),
        Some(("o", digits)) => made_of(digits, "01234567xz"),
        Some(("d", digits)) => decimal(digits),
        Some(("h", digits)) => made_of(digits, "0123456789abcdefxz"),
        _ => false,
    };
    digits_fit && (width.is_empty() || decimal(width))
}

fn is_string(value: &str) -> bool {
    let is_whole = |range: &std::ops::Range<usize>| *range == (1..value.len() - 1);
    let closed = format!("{value} ");
    value == "\"\"" || string_literals(&closed).first().is_some_and(|literal| is_whole(&literal.range))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parameter_is_one_number_or_one_string() {
        let accepts = |value: &str| parameters(&[("W".into(), value.into())]).is_ok();
        for value in ["8", "-3", "1_000", "1.5", "4'hF", "8'sb1x", "'d9", "\"\"", "\"a; b\"", "\"a\\\"b\""] {
            assert!(accepts(value), "{value}");
        }
        for value in ["", "8x", "fast", "4'b2", "1)", "\"a\"), .X(\"b\"", "\"a", "\"a\\\"", "\"a\nb\""] {
            assert!(!accepts(value), "{value}");
        }
    }
}
