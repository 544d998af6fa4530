//! Seeded random Verilog. A seed gives the same design in each of three styles.

use super::constructs::CONSTRUCTS;

const OPERATORS: [&str; 17] =
    ["+", "-", "*", "&", "|", "^", "~^", "<<", ">>", ">>>", "==", "!=", "<", ">=", "&&", "||", "+"];

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    /// As a user writes it.
    Original,
    /// The same, less what sby refuses.
    ForSby,
    /// With nothing undefined or ambiguous: what the manual says that the original means.
    Explicit,
}

pub struct Design {
    pub text: String,
    pub constructs: Vec<&'static str>,
}

pub struct Writer {
    state: u64,
    pub style: Style,
    pub multiclock: bool,
    /// Whether to give a label in a loop to a macro. `read_verilog` refuses that, and slang takes over.
    pub through_slang: bool,
    /// The name of the design's module, which those of its other modules start with.
    pub name: String,
    pub modules: String,
    pub body: String,
    pub signals: Vec<String>,
    assertions: usize,
}

pub fn design(seed: usize, name: &str, style: Style, multiclock: bool) -> Design {
    let (modules, body, signals) = (String::new(), String::new(), vec!["a".into(), "b".into()]);
    let state = (seed as u64).wrapping_mul(0x9e3779b97f4a7c15);
    let mut writer = Writer {
        through_slang: seed % 50 >= 40,
        state,
        style,
        multiclock,
        name: name.into(),
        modules,
        body,
        signals,
        assertions: 0,
    };
    writer.register("r");
    let mut constructs = Vec::new();
    for number in 0..1 + writer.below(3) {
        let ((construct, write), signal) = (CONSTRUCTS[writer.below(CONSTRUCTS.len())], format!("v{number}"));
        let usual = write(&mut writer, &signal);
        writer.assert(&usual);
        writer.signals.push(signal);
        constructs.push(construct);
    }
    writer.register("s");
    let (excluded, last) = (writer.below(16), writer.signals.len() - 1);
    writer.body += &format!("`ifdef FORMAL\nalways @* assume (b != {excluded});\n`endif\n");
    for signal in [last - 1, last].map(|index| writer.signals[index].clone()) {
        let claim =
            format!("{signal} != {} || {} != {}", writer.below(8), writer.expression(1), writer.below(4));
        writer.assert(&claim);
    }
    let Writer { modules, body, .. } = writer;
    let ports = "input clk, input clk2, input rst, input [3:0] a, input [3:0] b";
    Design { text: format!("{modules}module {name}({ports});\n{body}endmodule\n"), constructs }
}

impl Writer {
    pub fn below(&mut self, bound: usize) -> usize {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.state >> 33) as usize % bound
    }

    pub fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }

    pub fn signal(&mut self) -> String {
        let index = self.below(self.signals.len());
        self.signals[index].clone()
    }

    pub fn expression(&mut self, depth: usize) -> String {
        if depth == 0 {
            return match self.below(8) {
                0 => format!("4'd{}", self.below(16)),
                1 => format!("{}[{}]", self.signal(), self.below(3)),
                _ => self.signal(),
            };
        }
        let [a, b, c] = [depth - 1, depth - 1, 0].map(|depth| self.expression(depth));
        match self.below(10) {
            0 => format!("({c} ? {a} : {b})"),
            1 => format!("({}({a}))", self.pick(&["~", "-", "!", "^", "&"])),
            2 => format!("{{{a}, {c}}}"),
            // smtbmc extends the sign of a word that is narrower than the distance it is shifted by.
            3 => format!(
                "($signed({a}) {} $signed({b}))",
                Some(self.pick(&OPERATORS)).filter(|&it| it != ">>").unwrap_or(">>>")
            ),
            4 => format!("({a} {} ({b} | 4'd1))", self.pick(&["/", "%"])),
            _ => format!("({a} {} {b})", self.pick(&OPERATORS)),
        }
    }

    pub fn edge(&mut self) -> &'static str {
        let edges = ["posedge clk", "posedge clk2", "negedge clk"];
        edges[if self.multiclock { self.below(3) } else { 0 }]
    }

    fn register(&mut self, name: &str) {
        self.signals.push(name.into());
        let (next, enable, value, edge) =
            (self.expression(2), self.expression(1), self.below(8), self.edge());
        let initial = if self.below(6) == 0 { String::new() } else { format!(" = {value}") };
        let process = match self.below(4) {
            0 => format!("({edge} or posedge rst) if (rst) {name} <= {value}; else"),
            1 => format!("({edge}) if (rst) {name} <= {value}; else"),
            2 => format!("({edge}) if ({enable})"),
            _ => format!("({edge})"),
        };
        self.body += &format!("reg [3:0] {name}{initial};\nalways @{process} {name} <= {next};\n");
    }

    fn assert(&mut self, claim: &str) {
        let kind = self.pick(&["ALWAYS", "ALWAYS", "CLOCKED"]);
        self.body += &format!("`{kind}(p{}, {claim})\n", self.assertions);
        self.assertions += 1;
    }

    /// Declares a word that is `explicit`, with `ANY` for a free value, and that users write as `original`.
    pub fn undefined(&mut self, name: &str, original: &str, explicit: &str) {
        self.body += &match self.style {
            Style::Explicit => format!(
                "wire [3:0] {name}_any = $anyseq;\nwire [3:0] {name} = {};\n",
                explicit.replace("ANY", &format!("{name}_any"))
            ),
            _ => format!("wire [3:0] {name} = {original};\n`WATCH({name})\n"),
        };
    }
}
