//! Has Yosys expand macros and includes, so that `marks` sees all that the parser will.
//!
//! The expanded text tells where each included file starts and ends, and Yosys reads that back.

use super::lexer::tokens;

/// The directives that hide no text from `marks`.
const TRANSPARENT: [&str; 8] =
    ["`ifdef", "`ifndef", "`elsif", "`else", "`endif", "`timescale", "`default_nettype", "`resetall"];

pub fn is_needed(text: &str) -> bool {
    let mut words = tokens(text).map(|token| &text[token]);
    text.contains('`') && words.any(|word| word.starts_with('`') && !TRANSPARENT.contains(&word))
}

/// The command that writes the expansion of `file` to [`log_of`] it.
pub fn command(file: &str) -> String {
    format!("tee -o {} read_verilog -defer -sv -formal -icells -ppdump {file}\n", log_of(file))
}

pub fn log_of(file: &str) -> String {
    format!("{file}.log")
}

pub fn in_log(log: &str) -> Option<&str> {
    let (_, rest) = log.split_once("-- Verilog code after preprocessor --\n")?;
    rest.rsplit_once("-- END OF DUMP --").map(|(text, _)| text)
}

/// Tells the staged file and the line in it from which a line of a text came.
pub struct Origins<'a> {
    /// A line of the text, and the file and line that go on from there.
    starts: Vec<(usize, &'a str, usize)>,
}

impl<'a> Origins<'a> {
    pub fn new(name: &'a str, text: &'a str) -> Self {
        let (mut origins, mut open) = (Self { starts: vec![(1, name, 1)] }, Vec::new());
        let (mut words, mut line, mut end) = (tokens(text), 1, 0);
        while let Some(token) = words.next() {
            line += text[end..token.start].matches('\n').count();
            end = token.start;
            let next = match &text[token] {
                "`file_push" => {
                    open.push(origins.of(line));
                    words.next().map(|file| (text[file].trim_matches('"'), 1))
                }
                "`file_pop" => open.pop(),
                _ => None,
            };
            origins.starts.extend(next.map(|(file, first)| (line + 1, file, first)));
        }
        origins
    }

    pub fn of(&self, line: usize) -> (&'a str, usize) {
        let (start, file, first) = self.starts[self.starts.partition_point(|it| it.0 <= line).max(1) - 1];
        (file, first + line.saturating_sub(start))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_goes_on_in_the_line_of_its_include() {
        let text = "`file_push \"a\"\none\ntwo `file_push \"b\"\n/* `file_pop */\nin\n`file_pop\nrest\nthree\n`file_pop\n";
        let origins = Origins::new("whole", text);
        assert_eq!(
            [2, 3, 5, 7, 8].map(|it| origins.of(it)),
            [("a", 1), ("a", 2), ("b", 2), ("a", 2), ("a", 3)]
        );
        assert_eq!(Origins::new("whole", "one\ntwo").of(2), ("whole", 2));
    }
}
