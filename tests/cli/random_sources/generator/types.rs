//! Random types, and the parts of their variables.

use super::Writer;

#[derive(Clone)]
pub struct Type {
    pub text: String,
    pub width: usize,
    pub is_packed: bool,
    pub is_four_state: bool,
    pub is_signed: bool,
    pub shape: Shape,
}

#[derive(Clone)]
pub enum Shape {
    Whole,
    Array { left: i64, right: i64, element: Box<Type> },
    Struct(Vec<Variable>),
    Union(Vec<Variable>),
    Enum(Vec<String>),
}

/// Or a part of one.
#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub of: Type,
}

/// Where a select may point.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    Inside,
    Anywhere,
}

impl Type {
    pub fn bits(width: usize) -> Self {
        let text = format!("logic [{}:0]", width - 1);
        Self { text, width, is_packed: true, is_four_state: true, is_signed: false, shape: Shape::Whole }
    }

    fn array(text: String, (left, right): (i64, i64), element: Self, is_packed: bool) -> Self {
        let (width, is_four_state) =
            (element.width * (left.abs_diff(right) as usize + 1), element.is_four_state);
        let shape = Shape::Array { left, right, element: Box::new(element) };
        Self { text, width, is_packed, is_four_state, is_signed: false, shape }
    }
}

impl Variable {
    /// Its largest packed parts, from the left.
    pub fn packed_parts(&self) -> Vec<Self> {
        let part = |suffix: String, of: &Type| Self { name: self.name.clone() + &suffix, of: of.clone() };
        let parts: Vec<Self> = match &self.of.shape {
            Shape::Array { left, right, element } if !self.of.is_packed => {
                let step = if left < right { 1 } else { -1 };
                (0..=(left - right).abs())
                    .map(|at| part(format!("[{}]", left + at * step), element))
                    .collect()
            }
            Shape::Struct(fields) if !self.of.is_packed => {
                fields.iter().map(|field| part(format!(".{}", field.name), &field.of)).collect()
            }
            _ => return vec![self.clone()],
        };
        parts.iter().flat_map(Self::packed_parts).collect()
    }
}

impl Writer {
    pub(super) fn width(&mut self) -> usize {
        match self.below(24) {
            0 => self.pick(&[16, 31, 32, 33, 64, 65]),
            _ => 1 + self.below(9),
        }
    }

    fn range(&mut self, count: usize) -> (i64, i64) {
        let low = self.pick(&[0, 0, 0, 0, 1, 3, -2, -9]);
        let high = low + count as i64 - 1;
        if self.one_in(4) { (low, high) } else { (high, low) }
    }

    pub(super) fn sign(&mut self) -> &'static str {
        self.pick(&["", " signed"])
    }

    pub(super) fn vector(&mut self) -> Type {
        let (width, sign) = (self.width(), self.sign());
        // Icarus 11 keeps the sign in a select from one signed bit.
        self.vector_of(width, if width == 1 && !self.is_rich { "" } else { sign })
    }

    fn vector_of(&mut self, width: usize, sign: &str) -> Type {
        let (left, right) = self.range(width);
        let of = Type::array(format!("logic{sign} [{left}:{right}]"), (left, right), Type::bits(1), true);
        Type { is_signed: !sign.is_empty(), ..of }
    }

    /// Gives a name to the type that `of` spells out.
    pub(super) fn named(&mut self, of: Type, dimension: &str) -> Type {
        let text = self.name("t");
        self.typedefs += &format!("typedef {} {text}{dimension};\n", of.text);
        let is_signed = of.is_signed || of.text.split('{').next().unwrap().contains(" signed");
        Type { text, is_signed, ..of }
    }

    pub(super) fn any_type(&mut self, depth: usize, is_packed: bool) -> Type {
        let is_packed = is_packed || self.one_in(2);
        match self.below(if depth == 0 { 6 } else { 14 }) {
            0..5 => self.vector(),
            5 => {
                let (text, width) =
                    self.pick(&[("byte", 8), ("int", 32), ("shortint unsigned", 16), ("bit", 1)]);
                Type { text: text.into(), is_four_state: false, ..Type::bits(width) }
            }
            6..10 => self.array_type(depth, is_packed),
            10..12 => {
                let field = |this: &mut Self| Variable {
                    name: this.name("f"),
                    of: this.any_type(depth - 1, is_packed),
                };
                let fields = self.several(3, field);
                let keyword =
                    if is_packed { format!("struct packed{}", self.sign()) } else { "struct".into() };
                let (text, width) = (keyword + &members(&fields), fields.iter().map(|it| it.of.width).sum());
                let is_four_state = fields.iter().all(|it| it.of.is_four_state);
                self.named(
                    Type {
                        text,
                        width,
                        is_packed,
                        is_four_state,
                        is_signed: false,
                        shape: Shape::Struct(fields),
                    },
                    "",
                )
            }
            12 => {
                let width = self.width();
                // slang's evaluator loses the sign of a union's field.
                let fields =
                    self.several(2, |this| Variable { name: this.name("f"), of: this.vector_of(width, "") });
                let text = format!("union packed{}{}", self.sign(), members(&fields));
                self.named(Type { text, shape: Shape::Union(fields), ..Type::bits(width) }, "")
            }
            _ => {
                let (sign, turn) = (self.sign(), self.below(4));
                let names: Vec<String> = (0..4).map(|_| self.name("E")).collect();
                let base = if sign.is_empty() { "2'd" } else { "2'sd" };
                let values =
                    names.iter().zip(turn..).map(|(name, at)| format!("{name} = {base}{}", at * 3 % 4));
                let text = format!("enum logic{sign} [1:0] {{{}}}", Vec::from_iter(values).join(", "));
                self.named(Type { text, shape: Shape::Enum(names), ..Type::bits(2) }, "")
            }
        }
    }

    fn array_type(&mut self, depth: usize, is_packed: bool) -> Type {
        let (count, mut element) = (1 + self.below(5), self.any_type(depth - 1, is_packed));
        let range = self.range(count);
        let dimension = format!(" [{}:{}]", range.0, range.1);
        if !is_packed {
            return self.named(Type::array(element.text.clone(), range, element, false), &dimension);
        }
        // slang takes a packed array of signed elements to be signed, so lor refuses to compute with one.
        while !element.is_four_state || element.is_signed {
            element = self.vector();
        }
        let element = self.named(element, "");
        self.named(Type::array(element.text.clone() + &dimension, range, element, true), "")
    }

    /// A packed part of `whole`.
    pub(super) fn part(&mut self, whole: Variable, reach: Reach) -> Variable {
        let Variable { name, of } = &whole;
        if of.is_packed && self.one_in(2) {
            return whole;
        }
        let part = match &of.shape {
            Shape::Whole | Shape::Enum(_) => return whole,
            Shape::Struct(fields) | Shape::Union(fields) => {
                let field = self.pick(fields);
                Variable { name: format!("{name}.{}", field.name), of: field.of }
            }
            &Shape::Array { left, right, ref element } => {
                let (low, count) = (left.min(right), left.abs_diff(right) as usize + 1);
                if of.is_packed && self.one_in(2) {
                    let taken = 1 + self.below(count);
                    let select = self.slice(low, count, taken, left < right, reach);
                    return Variable {
                        name: format!("{name}[{select}]"),
                        of: Type::bits(taken * element.width),
                    };
                }
                Variable { name: format!("{name}[{}]", self.index(low, count, reach)), of: *element.clone() }
            }
        };
        // slang's evaluator lets a select that leaves a packed part run on into the next one.
        self.part(part, if of.is_packed { Reach::Inside } else { reach })
    }

    fn slice(&mut self, low: i64, count: usize, taken: usize, ascends: bool, reach: Reach) -> String {
        let (places, span) = (count - taken + 1, taken as i64 - 1);
        let first = low + self.below(places) as i64;
        match self.below(3) {
            0 if ascends => format!("{first}:{}", first + span),
            0 => format!("{}:{first}", first + span),
            1 => format!("{} +: {taken}", self.index(low, places, reach)),
            _ => format!("{} -: {taken}", self.index(low + span, places, reach)),
        }
    }

    /// One of `count` indices from `low` up, or with `Reach::Anywhere` one near those.
    pub(super) fn index(&mut self, low: i64, count: usize, reach: Reach) -> String {
        let few = |this: &mut Self, width: usize| format!("in[{} +: {width}]", 4 + this.below(56));
        let width = 1 + self.below(3);
        match (self.below(6), reach) {
            (0 | 1, _) => (low + self.below(count) as i64).to_string(),
            (2, Reach::Anywhere) => format!("$signed({})", few(self, width + 1)),
            (3, Reach::Anywhere) => format!("$signed({}) + {low}", few(self, width + 1)),
            (2..5, _) if reach == Reach::Anywhere || (low <= 0 && low + count as i64 >= 1 << width) => {
                format!("`INDEX({} {} {})", few(self, width), self.pick(&["+", "-", "^"]), few(self, width))
            }
            _ => {
                let any = if self.one_in(3) { self.sized(|this| this.expression(0)) } else { few(self, 4) };
                format!("$signed({{1'b0, {{{any}}} % 7'd{count}}}) + {low}")
            }
        }
    }
}

fn members(fields: &[Variable]) -> String {
    format!(" {{ {}}}", String::from_iter(fields.iter().map(|it| format!("{} {}; ", it.of.text, it.name))))
}
