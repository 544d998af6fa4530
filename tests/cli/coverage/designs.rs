//! Random small designs with one assignment to a line, of which any one can be written with a free value.

use crate::support::Dice;

pub enum Line {
    Text(String),
    /// `head` is all before the value, such as `q <= `.
    Assignment {
        head: String,
        value: String,
        is_procedural: bool,
        is_reset_code: bool,
    },
}

pub struct Design {
    /// The body of the module `part`, which has an instance for each of `instances`, and that of `top`.
    pub part: Vec<Line>,
    pub top: Vec<Line>,
    pub instances: Vec<&'static str>,
    pub flags: Vec<&'static str>,
}

/// What to write in place of the design itself.
#[derive(Clone, Copy, PartialEq)]
pub enum Edit<'a> {
    None,
    /// The assignment at this index of the body of this instance gives a free value.
    Free(&'a str, usize),
    /// Each procedural assignment has a cover beside it, which is named after its index.
    Covers,
}

const PORTS: &str = "(input clk, input rst, input [1:0] a, input [1:0] b, output [1:0] y);";

struct Writer {
    dice: Dice,
    lines: Vec<Line>,
    /// The words of two bits that may be read so far.
    words: Vec<String>,
    has_function: bool,
    /// Properties that the assignments make likely.
    likely: Vec<String>,
}

impl Writer {
    fn text(&mut self, text: impl Into<String>) {
        self.lines.push(Line::Text(text.into()));
    }

    fn assign(&mut self, head: String, value: &str, is_procedural: bool, is_reset_code: bool) {
        self.lines.push(Line::Assignment { head, value: value.into(), is_procedural, is_reset_code });
    }

    fn word(&mut self) -> String {
        self.dice.pick(&self.words)
    }

    fn value(&mut self) -> String {
        let (x, y, number) = (self.word(), self.word(), self.dice.below(4));
        match self.dice.below(9) {
            0 | 1 => format!("2'd{number}"),
            2 => x,
            3 => format!("{x} + 2'd{number}"),
            4 => format!("{x} & 2'd{number}"),
            5 => format!("{x} {} {y}", self.dice.pick(&["&", "|", "^", "-"])),
            6 => format!("{{1'b0, {x}[1]}}"),
            _ => format!("{} ? {x} : 2'd{number}", self.condition()),
        }
    }

    fn condition(&mut self) -> String {
        let (x, y, number) = (self.word(), self.word(), self.dice.below(4));
        match self.dice.below(6) {
            0 | 1 => format!("({x} == 2'd{number})"),
            2 => format!("({x} != 2'd{number})"),
            3 => format!("{x}[{}]", number & 1),
            4 => format!("({x} < {y})"),
            _ => format!("({x} == 2'd{number} && {y}[0])"),
        }
    }

    /// A branch that assigns `target`, with `=` or `<=`.
    fn branch(&mut self, target: &str, operator: &str) {
        let (selector, condition, values) = (self.word(), self.condition(), [self.value(), self.value()]);
        let arms = match self.dice.below(4) {
            0 => vec![(format!("if ({condition})"), condition)],
            1 => vec![
                (format!("if ({condition})"), condition.clone()),
                ("else".into(), format!("!{condition}")),
            ],
            2 => vec![
                (format!("if ({condition})"), condition),
                (format!("else if ({})", self.condition()), "a == 3".into()),
            ],
            _ => vec![
                (format!("case ({selector}) 1:"), format!("{selector} == 1")),
                ("2, 3:".into(), format!("{selector}[1]")),
            ],
        };
        let is_case = arms[0].0.starts_with("case");
        for ((start, condition), value) in arms.into_iter().zip(values) {
            self.text(start);
            self.assign(format!("{target} {operator} "), &value, true, false);
            self.likely.push(match operator {
                "=" => format!("{condition} |-> {target} == 2'({value})"),
                _ => format!("!rst && {condition} |=> rst || {target} == $past(2'({value}))"),
            });
        }
        self.text(if is_case { "default: ; endcase" } else { "" });
    }

    fn wire(&mut self, name: String) {
        let value = self.value();
        match self.dice.below(6) {
            0 => self.assign(format!("wire [1:0] {name} = "), &value, false, false),
            1 if self.has_function => {
                self.text(format!("logic [1:0] {name};"));
                self.assign(format!("assign {name} = "), &format!("bent({value})"), false, false);
            }
            1 | 2 => {
                self.text(format!("logic [1:0] {name};"));
                self.assign(format!("assign {name} = "), &value, false, false);
            }
            3 => {
                let (x, y) = (self.word(), self.word());
                self.text(format!(
                    "logic [1:0] {name}; always_comb for (int i = 0; i < 2; i++) begin int k; k = 1 - i;"
                ));
                self.assign(format!("{name}[k] = "), &format!("{x}[i] & {y}[k]"), true, false);
                self.text("end");
                self.likely.push(format!("{name} <= {y}"));
            }
            _ => {
                self.text(format!("logic [1:0] {name}; always_comb begin"));
                self.assign(format!("{name} = "), &value, true, false);
                self.branch(&name, "=");
                self.text("end");
            }
        }
        self.likely.push(format!("{name}[0] == 1'({value})"));
        self.words.push(name);
    }

    fn register(&mut self, name: &str, has_reset: bool) {
        let kind = self.dice.below(4);
        self.text(format!("always @(posedge clk{}) begin", if kind == 0 { " or posedge rst" } else { "" }));
        if kind < 2 || (has_reset && kind == 2) {
            self.text("if (rst)");
            let value = format!("2'd{}", self.dice.below(2));
            self.assign(format!("{name} <= "), &value, true, true);
            self.text("else");
        }
        self.text("begin");
        self.branch(name, "<=");
        self.text("end end");
    }

    fn memory(&mut self) {
        let (condition, value, [write, read]) = (self.condition(), self.value(), [self.word(), self.word()]);
        self.text("logic [1:0] cells [4]; initial for (int i = 0; i < 4; i++) cells[i] = 0;");
        self.text(format!("always @(posedge clk) if ({condition})"));
        self.assign(format!("cells[{write}] <= "), &format!("({value}) & 2'd1"), true, false);
        self.assign("wire [1:0] held = ".into(), &format!("cells[{read}]"), false, false);
        self.likely.push("!held[1]".into());
        self.words.push("held".into());
    }

    fn module(&mut self, instances: &[&str], has_reset: bool) -> Vec<Line> {
        (self.words, self.has_function) = (["a", "b", "q"].map(String::from).into(), self.dice.below(4) == 0);
        let start = if self.dice.below(4) == 0 { "" } else { " = 0" };
        self.text(format!("logic [1:0] q{start};"));
        if self.has_function {
            self.text("function automatic [1:0] bent(input [1:0] x); if (x == 3)");
            self.assign("return ".into(), "2'd1", true, false);
            self.assign("return ".into(), "x", true, false);
            self.text("endfunction");
            self.assign("wire [1:0] v = ".into(), "bent(q)", false, false);
            self.words.push("v".into());
        }
        for instance in instances {
            let [x, y] = [self.word(), self.value()];
            self.text(format!(
                "wire [1:0] of_{instance}; /*{instance}*/part {instance} (clk, rst, {x}, {y}, of_{instance});"
            ));
            self.words.push(format!("of_{instance}"));
        }
        if self.dice.below(8) == 0 {
            self.memory();
        }
        (0..self.dice.below(2)).for_each(|number| self.wire(format!("w{number}")));
        self.register("q", has_reset);
        let value = self.value();
        self.assign("assign y = ".into(), &value, false, false);
        self.words.push("y".into());
        self.likely.push(format!("y == 2'({value})"));
        for number in 0..self.dice.below(7) {
            let (x, y, value) = (self.word(), self.word(), self.dice.below(4));
            let property = match self.dice.below(8) {
                0 => format!("{x} != {}", 2 + value / 2),
                1 => format!("{x} == 3 |=> {y} != {value}"),
                2 => format!("s_eventually {x} != {value}"),
                _ => self.dice.pick(&self.likely),
            };
            self.text(format!("p{number}: assert property (@(posedge clk) {property});"));
        }
        self.likely.clear();
        std::mem::take(&mut self.lines)
    }
}

impl Design {
    pub fn new(seed: u64) -> Self {
        let mut writer = Writer {
            dice: Dice::new(seed),
            lines: vec![],
            words: vec![],
            has_function: false,
            likely: vec![],
        };
        let instances = ["u", "v2"][..writer.dice.pick(&[0, 0, 0, 1, 1, 2])].to_vec();
        let mut flags =
            writer.dice.pick(&[vec![], vec!["--reset", "rst"], vec!["--reset", "rst", "--reset-steps", "2"]]);
        let has_reset = !flags.is_empty();
        flags.extend(match seed % 16 {
            3 => &["--multiclock", "--clock", "clk"][..],
            9 => &["--known-outputs"],
            12 => &["--clock", "clk"],
            _ => &[],
        });
        flags.extend(["--mode", "bmc", "--depth", "4"].into_iter().filter(|_| seed % 8 == 7));
        let part = if instances.is_empty() { Vec::new() } else { writer.module(&[], has_reset) };
        let mut top = writer.module(&instances, has_reset);
        // No run ends for it, as it asks something of an input alone.
        let assumed = ["a != 3", "q == 1 |-> a == 0", "q[0] |=> !a[1]", "a == 1", "1", "1"];
        top.push(Line::Text(format!("assume property (@(posedge clk) {});", writer.dice.pick(&assumed))));
        Self { part, top, instances, flags }
    }

    /// The body of an instance, and the number of its first line in the text with no edit.
    pub fn body(&self, instance: &str) -> (&[Line], usize) {
        if instance.is_empty() { (&self.top, 2) } else { (&self.part, self.top.len() + 4) }
    }

    pub fn text(&self, edit: Edit) -> String {
        let module = |name: &str, lines: &[Line], freed: Option<usize>| {
            let line = |(index, line): (usize, &Line)| match line {
                Line::Text(text) => format!("{text}\n"),
                Line::Assignment { head, .. } if freed == Some(index) => format!("{head}$anyseq;\n"),
                Line::Assignment { head, value, is_procedural: true, .. } if edit == Edit::Covers => {
                    format!("begin ran{index}_: cover (1); {head}{value}; end\n")
                }
                Line::Assignment { head, value, .. } => format!("{head}{value};\n"),
            };
            format!(
                "module {name} {PORTS}\n{}endmodule\n",
                lines.iter().enumerate().map(line).collect::<String>()
            )
        };
        let part = module("part", &self.part, None);
        match edit {
            Edit::Free("", index) => module("top", &self.top, Some(index)) + &part,
            Edit::Free(instance, index) => {
                let top = module("top", &self.top, None).replace(&format!("/*{instance}*/part"), "edited");
                top + &part + &module("edited", &self.part, Some(index))
            }
            Edit::None | Edit::Covers => module("top", &self.top, None) + &part,
        }
    }
}
