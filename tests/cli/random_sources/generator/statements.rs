//! Random statements and functions.

use super::Writer;
use super::types::{Reach, Shape, Type, Variable};

const COMPOUND: [&str; 10] = ["+=", "-=", "*=", "&=", "|=", "^=", "<<=", ">>=", "<<<=", ">>>="];

impl Writer {
    pub(super) fn statements(&mut self, depth: usize) -> String {
        format!("begin\n{}\nend", self.several(3, |this| this.statement(depth)).join("\n"))
    }

    fn statement(&mut self, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.assignment() };
        match self.below(12) {
            0 => format!("if ({}) {}", self.condition(), self.body(depth)),
            1..3 => {
                let arms =
                    self.several(3, |this| format!("if ({}) {}\nelse ", this.condition(), this.body(depth)));
                arms.concat() + &self.body(depth)
            }
            3..5 => self.case(depth),
            5..7 => self.repetition(depth),
            7 => {
                let name = self.name("b");
                format!("begin : {name} {} end", self.with_jumps(&[&format!("disable {name}")], depth))
            }
            _ => self.assignment(),
        }
    }

    fn body(&mut self, depth: usize) -> String {
        format!("begin {} end", self.statement(depth))
    }

    /// Statements among which is one of `jumps`, or a jump from further out.
    fn with_jumps(&mut self, jumps: &[&str], depth: usize) -> String {
        let outer = self.jumps.len();
        self.jumps.extend(jumps.iter().map(ToString::to_string));
        let mut all = self.several(2, |this| this.statement(depth));
        if !self.jumps.is_empty() {
            let jump = format!("if ({}) {};", self.condition(), self.pick(&self.jumps.clone()));
            all.insert(self.below(all.len()), jump);
        }
        self.jumps.truncate(outer);
        format!("begin\n{}\nend", all.join("\n"))
    }

    fn repetition(&mut self, depth: usize) -> String {
        let (counter, count) = (self.name("i"), 1 + self.below(3));
        let kind = self.below(if self.is_rich { 6 } else { 4 });
        let array =
            self.readable.iter().find(|it| !it.of.is_packed && matches!(it.of.shape, Shape::Array { .. }));
        let array = array.map(|it| it.name.clone());
        let outer = self.readable.len();
        if kind != 0 {
            self.readable.push(Variable { name: counter.clone(), of: Type::bits(32) });
        }
        // Icarus may never end after a jump out of a `repeat`.
        let hidden = if kind == 0 && !self.is_rich { std::mem::take(&mut self.jumps) } else { Vec::new() };
        let body = self.with_jumps(if self.is_rich { &["break", "continue"] } else { &[] }, depth);
        self.jumps.extend(hidden);
        self.readable.truncate(outer);
        let counted = |this: &mut Self, text: String| {
            format!("begin : {} integer {counter}; {counter} = 0; {text} end", this.name("b"))
        };
        let step = format!("{counter} = {counter} + 1;");
        match (kind, array) {
            (0, _) if self.one_in(2) => format!("repeat ({count}) {body}"),
            (0, _) => format!("repeat ({{{}}}) {body}", self.few_bits(2)),
            (1, _) => {
                let text =
                    format!("while ({counter} < {count} && {}) begin {step} {body} end", self.condition());
                counted(self, text)
            }
            (2, _) => counted(self, format!("do begin {step} {body} end while ({counter} < {count});")),
            (4, _) => counted(self, format!("forever begin if ({counter}++ == {count}) break; {body} end")),
            (5, Some(array)) => format!("foreach ({array}[{counter}]) {body}"),
            _ => counted(
                self,
                format!("for ({counter} = {count}; {counter} >= 0; {counter} = {counter} - 2) {body}"),
            ),
        }
    }

    fn case(&mut self, depth: usize) -> String {
        let (kind, width) = (self.below(if self.is_rich { 4 } else { 3 }), 1 + self.below(3));
        let value = match self.below(4) {
            0 => self.expression(1),
            1 => format!("$signed({})", self.few_bits(width)),
            2 => format!("{} + {}", self.few_bits(width), self.few_bits(width)),
            _ => self.few_bits(width),
        };
        let item = |this: &mut Self| {
            let (alphabet, width) = (["01", "01?", "01x?", ""][kind], width + usize::from(this.one_in(5)));
            match this.below(6) {
                _ if kind == 3 => this.set_item(),
                0 => this.expression(0),
                1 => format!("{{{}, {}}}", this.few_bits(1), this.digits(1, alphabet)),
                _ => this.digits(width, alphabet),
            }
        };
        let mut arms =
            self.several(4, |this| format!("{}: {}\n", this.several(2, item).join(", "), this.body(depth)));
        if self.one_in(2) {
            let default =
                format!("default: {}\n", if self.one_in(4) { ";".into() } else { self.body(depth) });
            arms.insert(self.below(arms.len() + 1), default);
        }
        let (keyword, inside) = [("case", ""), ("casez", ""), ("casex", ""), ("case", " inside")][kind];
        format!("{keyword} ({value}){inside}\n{}endcase", arms.concat())
    }

    fn target(&mut self, whole: Variable) -> Variable {
        let reach = self.pick(&[Reach::Inside, Reach::Anywhere]);
        self.part(whole, reach)
    }

    fn assignment(&mut self) -> String {
        let (operator, at) = (self.pick(self.operators), self.below(self.writable.len()));
        let whole = self.writable[at].clone();
        let other = self.writable[(at + 1) % self.writable.len()].clone();
        let is_pair = other.name != whole.name;
        match self.below(if self.is_rich { 14 } else { 6 }) {
            0 if is_pair => {
                let (first, second) = (self.target(whole).name, self.target(other).name);
                format!("{{{first}, {second}}} {operator} {};", self.expression(2))
            }
            6 => format!("{} = {};", whole.name, self.value(&whole.of, 1)),
            7..9 => format!("{} {} {};", self.number(whole).name, self.pick(&COMPOUND), self.expression(1)),
            9..11 if is_pair => self.side_effect(whole, other),
            11..13 if is_pair => self.stream(whole, other),
            _ => {
                let target = self.target(whole);
                format!("{} {operator} {};", target.name, self.value(&target.of, 2))
            }
        }
    }

    /// A part of `whole` that can be read, and given any number.
    fn number(&mut self, whole: Variable) -> Variable {
        let part = self.part(whole, Reach::Inside);
        if matches!(part.of.shape, Shape::Enum(_)) {
            Variable { name: format!("{{{}}}", part.name), ..part }
        } else {
            part
        }
    }

    /// The order of operands is open, so nothing else in the statement reads `changed`.
    fn side_effect(&mut self, target: Variable, changed: Variable) -> String {
        let outer = self.readable.clone();
        self.readable.retain(|it| it.name != changed.name);
        let (target, condition) = (self.number(target).name, self.condition());
        let Variable { name: changed, of: Type { width, .. } } = self.number(changed);
        let effect = match self.below(4) {
            _ if changed.starts_with('{') => format!("({changed} = {})", self.expression(0)),
            0 => format!("({}{changed})", self.pick(&["++", "--"])),
            // slang's evaluator makes a narrower variable 32 bits wide here.
            1 if width >= 32 => format!("({changed}{})", self.pick(&["++", "--"])),
            _ => format!("({changed} {} {})", self.pick(&["=", "+="]), self.expression(0)),
        };
        let value = match self.below(4) {
            0 => format!("{condition} ? {effect} : {}", self.expression(0)),
            1 => format!("{condition} ? {} : {effect}", self.expression(0)),
            _ => format!("{condition} {} {effect}", self.pick(&["&&", "||", "->"])),
        };
        self.readable = outer;
        format!("{target} = ({value});")
    }

    fn stream(&mut self, first: Variable, second: Variable) -> String {
        let order = if self.one_in(4) { ">>".into() } else { format!("<< {}", 1 + self.below(5)) };
        let (narrow, wide) =
            if first.of.width <= second.of.width { (first, second) } else { (second, first) };
        match self.below(3) {
            0 if !matches!(wide.of.shape, Shape::Enum(_)) => {
                format!("{} = {{{order} {{{}}}}};", wide.name, narrow.name)
            }
            1 => {
                let width = narrow.of.width + wide.of.width + self.below(3);
                format!("{{{order} {{{}, {}}}}} = {width}'({});", narrow.name, wide.name, self.expression(1))
            }
            _ => format!("{{{order} {{{}}}}} = {};", narrow.name, wide.name),
        }
    }

    /// Declares one that reads only its arguments and `in`, and lets later expressions call it.
    pub(super) fn function(&mut self) -> String {
        let variable = |this: &mut Self| Variable { name: this.name("a"), of: this.vector() };
        let (result, arguments) = (variable(self), self.several(2, variable));
        let outer =
            (std::mem::replace(&mut self.readable, arguments.clone()), std::mem::take(&mut self.writable));
        let first = self.expression(1);
        self.readable.push(result.clone());
        (self.writable, self.operators) = (self.readable.clone(), &["="]);
        let jump = format!("return {}", self.expression(1));
        let body = self.with_jumps(&[&jump], 1);
        (self.readable, self.writable) = outer;
        let formals =
            String::from_iter(arguments.iter().map(|it| format!(", input {} {}", it.of.text, it.name)));
        let lifetime = if self.is_rich { " automatic" } else { self.pick(&["", " automatic"]) };
        // Icarus cannot always select from a function's own name, so the result has a variable.
        let (name, Variable { name: result, of: Type { text: of, .. } }) = (self.name("call"), result);
        self.functions.push((name.clone(), arguments.len()));
        format!(
            "function{lifetime} {of} {name}(input [63:0] in{formals});\n\
             {of} {result};\n{result} = {first};\n{body}\n{name} = {result};\nendfunction\n"
        )
    }
}
