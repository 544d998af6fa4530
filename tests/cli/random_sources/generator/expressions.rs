//! Random expressions, whose values are never unknown.

use super::Writer;
use super::types::{Reach, Shape, Type, Variable};

const UNARY: [&str; 12] = ["+", "-", "-", "~", "~", "&", "|", "^", "~&", "~|", "~^", "!"];
const ARITHMETIC: [&str; 9] = ["+", "+", "-", "-", "*", "&", "|", "^", "~^"];
const SHIFTS: [&str; 5] = ["<<", ">>", "<<<", ">>>", ">>>"];
const RELATIONS: [&str; 10] = ["==", "!=", "===", "!==", "<", "<=", ">", ">=", "&&", "||"];

impl Writer {
    pub(super) fn sized(&mut self, write: impl FnOnce(&mut Self) -> String) -> String {
        let outer = std::mem::replace(&mut self.is_sized, true);
        let text = write(self);
        self.is_sized = outer;
        text
    }

    pub(super) fn literal(&mut self) -> String {
        match self.below(8) {
            0 if !self.is_sized => self.below(9).to_string(),
            1 if !self.is_sized => format!("(-{})", self.below(9)),
            2 if !self.is_sized && self.is_rich => self.pick(&["'0", "'1"]).into(),
            _ => {
                let width = self.width();
                self.digits(width, "01")
            }
        }
    }

    /// A binary literal with random digits from `alphabet`.
    pub(super) fn digits(&mut self, width: usize, alphabet: &str) -> String {
        let digits: String = (0..width).map(|_| char::from(self.pick(alphabet.as_bytes()))).collect();
        format!("{width}'{}b{digits}", self.pick(&["", "s"]))
    }

    pub(super) fn read(&mut self, reach: Reach) -> String {
        let at = self.below(self.readable.len());
        self.part(self.readable[at].clone(), reach).name
    }

    pub(super) fn expression(&mut self, depth: usize) -> String {
        if depth == 0 {
            return if self.readable.is_empty() || self.one_in(5) {
                self.literal()
            } else {
                self.read(Reach::Inside)
            };
        }
        let operand = |this: &mut Self| {
            let depth = this.below(depth);
            this.expression(depth)
        };
        match self.below(if self.is_rich { 26 } else { 19 }) {
            0..2 => format!("({}{})", self.pick(&UNARY), operand(self)),
            2..6 => format!("({} {} {})", operand(self), self.pick(&ARITHMETIC), operand(self)),
            6..8 => format!("({} {} {})", operand(self), self.pick(&RELATIONS), operand(self)),
            8..10 => format!("({} {} {})", operand(self), self.pick(&SHIFTS), self.amount()),
            10 => format!("({} {} ({} | 2'sd1))", operand(self), self.pick(&["/", "%"]), operand(self)),
            11 => format!("({} ? {} : {})", self.condition(), operand(self), operand(self)),
            12 => self.sized(|this| format!("{{{}}}", this.several(3, operand).join(", "))),
            13 => self.sized(|this| format!("{{{}{{{}}}}}", 1 + this.below(3), operand(this))),
            14 => format!("{}({})", self.pick(&["$signed", "$unsigned"]), self.sized(operand)),
            15 => format!("({} ** {{{}}})", operand(self), self.few_bits(2)),
            16 => format!("({}'({}))", self.width(), operand(self)),
            17..19 if !self.functions.is_empty() && !self.readable.is_empty() => {
                let (name, count) = self.pick(&self.functions.clone());
                format!("{name}(in, {})", Vec::from_iter((0..count).map(|_| operand(self))).join(", "))
            }
            17..19 => operand(self),
            19 => format!(
                "{}'({})",
                self.pick(&["int", "byte", "signed", "unsigned", "longint", "const"]),
                operand(self)
            ),
            20 => format!("({} inside {{{}}})", operand(self), self.several(3, Self::set_item).join(", ")),
            21 => {
                let width = self.width();
                format!("({} {} {})", operand(self), self.pick(&["==?", "!=?"]), self.digits(width, "01?x"))
            }
            22 => format!("({} {} {})", operand(self), self.pick(&["->", "<->"]), operand(self)),
            23 => match self.pick(&["$countones", "$onehot", "$onehot0", "$clog2", "$countbits"]) {
                "$countbits" => {
                    format!("$countbits({}, {})", operand(self), self.pick(&["'0", "'1", "'0, '1"]))
                }
                name => format!("{name}({})", operand(self)),
            },
            24 => format!("(({} | 2'sd1) ** $signed({}))", operand(self), self.few_bits(3)),
            _ => self.method().unwrap_or_else(|| operand(self)),
        }
    }

    pub(super) fn few_bits(&mut self, width: usize) -> String {
        if self.readable.is_empty() {
            return self.digits(width, "01");
        }
        format!("in[{} +: {width}]", 4 + self.below(56))
    }

    fn amount(&mut self) -> String {
        match self.below(4) {
            0 => self.expression(0),
            1 => self.below(6).to_string(),
            _ => self.few_bits(3),
        }
    }

    /// Most expressions are seldom 0, so this favours those that often are.
    pub(super) fn condition(&mut self) -> String {
        match self.below(4) {
            0 => self.expression(1),
            1 => format!("({} < {})", self.expression(0), self.expression(0)),
            _ => self.few_bits(1),
        }
    }

    pub(super) fn set_item(&mut self) -> String {
        let width = 1 + self.below(4);
        match self.below(4) {
            0 => format!("[{}:{}]", self.expression(0), self.expression(0)),
            1 => self.digits(width, "01?"),
            _ => self.expression(0),
        }
    }

    /// What only an enum or an unpacked array can be asked.
    fn method(&mut self) -> Option<String> {
        let has_methods = |of: &Type| match &of.shape {
            Shape::Array { element, .. } => !of.is_packed && element.is_packed,
            shape => matches!(shape, Shape::Enum(_)),
        };
        let name = self.readable.iter().find(|it| has_methods(&it.of))?.clone();
        let Variable { name, of: Type { is_packed: is_enum, width, .. } } = name;
        Some(match self.below(4) {
            _ if is_enum => {
                format!("{name}.{}({})", self.pick(&["next", "prev"]), self.pick(&["", "2", "5"]))
            }
            0 => format!("({} inside {{{name}}})", self.expression(0)),
            2 => format!("{}'({name})", self.named(Type::bits(width), "").text),
            1 => format!("({name}.sum() with (int'(item) + {}))", self.literal()),
            _ => format!("{name}.{}()", self.pick(&["sum", "product", "and", "or", "xor"])),
        })
    }

    /// What can be assigned to a variable of this type.
    pub(super) fn value(&mut self, of: &Type, depth: usize) -> String {
        // slang's evaluator loses the sign of a pattern.
        let is_pattern = !of.is_packed || (self.is_rich && !of.is_signed && of.width < 20 && self.one_in(6));
        match &of.shape {
            Shape::Enum(members) if self.one_in(2) => self.pick(members),
            Shape::Enum(_) => format!("{}'({})", of.text, self.expression(depth)),
            Shape::Array { left, right, element } if is_pattern => {
                let count = left.abs_diff(*right) + 1;
                match self.below(4) {
                    0 => format!("'{{{count}{{{}}}}}", self.value(element, 0)),
                    1 if element.is_packed && matches!(element.shape, Shape::Whole) && *right >= 0 => {
                        format!("'{{{right}: {}, default: {}}}", self.expression(0), self.expression(0))
                    }
                    _ => format!(
                        "'{{{}}}",
                        Vec::from_iter((0..count).map(|_| self.value(element, 0))).join(", ")
                    ),
                }
            }
            Shape::Struct(fields) if is_pattern => {
                let by_name = self.one_in(2);
                let mut values: Vec<String> = fields.iter().map(|it| self.value(&it.of, 0)).collect();
                if by_name {
                    values = fields
                        .iter()
                        .zip(values)
                        .rev()
                        .map(|(it, value)| format!("{}: {value}", it.name))
                        .collect();
                }
                format!("'{{{}}}", values.join(", "))
            }
            _ => self.expression(depth),
        }
    }
}
