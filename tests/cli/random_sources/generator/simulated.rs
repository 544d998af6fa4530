//! Designs that Icarus judges: a few of the constructs of `constructs.txt`, each of which reads the earlier ones.

use super::Writer;
use super::types::{Reach, Variable};
use std::collections::HashMap;

const CONSTRUCTS: &str = include_str!("constructs.txt");

impl Writer {
    pub(super) fn simulated(&mut self) {
        let (mut outside, mut inside) = (String::new(), String::new());
        if self.one_in(5) {
            inside += &self.function();
        }
        for _ in 0..3 {
            let input = Variable { name: self.name("v"), of: self.vector() };
            inside += &format!("wire{} {} = in >> {};\n", &input.of.text[5..], input.name, self.below(56));
            self.readable.push(input);
        }
        let constructs: Vec<&str> = CONSTRUCTS.split("\n== ").skip(1).collect();
        for construct in self.several(3, |this| this.pick(&constructs)) {
            let text = self.construct(construct);
            let (within, modules) = text.split_once("\n--\n").unwrap_or((&text, ""));
            inside += &format!("{within}\n");
            outside += &format!("{modules}\n");
        }
        self.design.text = format!(
            "{outside}module m{}(input clk, input [63:0] in, output [{}:0] out);\n{inside}assign out = {};\nendmodule\n",
            self.design.seed,
            self.design.width() - 1,
            self.all_watched()
        );
    }

    fn construct(&mut self, construct: &str) -> String {
        let (head, template) = construct.split_once('\n').unwrap();
        let (title, kinds) = head.split_once(':').unwrap();
        let (mut text, mut fixed, mut shared) = (format!("// {title}\n"), HashMap::new(), Vec::new());
        fixed.insert('#', self.name("_"));
        self.writable.clear();
        for (letter, kind) in ['y', 'z'].into_iter().zip(kinds.split_whitespace()) {
            let variable = Variable { name: self.name(&letter.to_string()), of: self.vector() };
            let Variable { name, of } = &variable;
            text += &match kind {
                "net" | "loose" => format!("wire{} {name};\n", &of.text[5..]),
                "logic" => format!("{} {name};\n", of.text),
                "state" | "private" => format!("{} {name} = {};\n", of.text, self.literal()),
                "failure" => format!("wire {name};\n"),
                _ => panic!("{title}: no signal is of the kind {kind}"),
            };
            self.watch(name, if kind == "failure" { 1 } else { of.width });
            if kind == "failure" {
                self.design.watched.last_mut().unwrap().assertion = Some(format!("check{}", fixed[&'#']));
            }
            fixed.insert(letter, name.clone());
            shared.extend(["net", "logic", "state"].contains(&kind).then(|| variable.clone()));
            self.writable.push(variable);
        }
        let mut letters = template.chars();
        while let Some(letter) = letters.next() {
            match (letter, letters.clone().next()) {
                ('@', Some(hole)) if hole.is_alphanumeric() || hole == '#' => {
                    letters.next();
                    let filling = fixed.get(&hole).cloned().unwrap_or_else(|| self.filling(hole));
                    text += &filling;
                    fixed.extend((!hole.is_lowercase()).then_some((hole, filling)));
                }
                _ => text.push(letter),
            }
        }
        self.readable.extend(shared);
        text
    }

    /// `constructs.txt` says what each hole stands for.
    fn filling(&mut self, hole: char) -> String {
        match hole.to_ascii_lowercase() {
            'e' | '1' | '2' => self.expression(2),
            'c' => self.condition(),
            'b' | '3' | '4' => self.few_bits(1),
            'l' => self.literal(),
            'k' => {
                let outer = std::mem::take(&mut self.readable);
                let constant = self.expression(2);
                self.readable = outer;
                constant
            }
            't' | 'u' => self.vector().text[5..].into(),
            'g' => self.sign().into(),
            'r' => self.read(Reach::Anywhere),
            'i' => self.index(0, 4, Reach::Inside),
            'j' => self.index(0, 4, Reach::Anywhere),
            's' => self.process(&["="]),
            'n' => self.process(&["<="]),
            'm' => self.process(&["=", "<="]),
            'f' => {
                let name = self.name("words") + ".hex";
                let words = self.several(3, |this| format!("{:x}\n", this.below(256))).concat();
                let start = self.pick(&["", "@1\n"]);
                self.design.files.push((name.clone(), format!("{start}{words}")));
                format!("\"{name}\"")
            }
            _ => panic!("there is no hole @{hole}"),
        }
    }

    fn process(&mut self, operators: &'static [&'static str]) -> String {
        let (outer, depth) = (self.readable.len(), self.below(3));
        self.operators = operators;
        self.readable.extend(self.writable.clone());
        let text = self.statements(depth);
        self.readable.truncate(outer);
        text
    }
}
