//! Sequences and properties as they are written, over expressions that the design computes.

/// An index into [`Operands::expressions`].
pub type Expression = usize;

/// An index into [`Operands::variables`].
pub type Variable = usize;

/// What is true in the steps at which a clock ticks, unless it ticks at every step.
pub type Tick = Option<Expression>;

/// What a monitor must know of the expressions and the local variables of its property.
#[derive(Clone, Debug, Default)]
pub struct Operands {
    pub expressions: Vec<Operand>,
    /// The width of each.
    pub variables: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Operand {
    /// The local variables that it reads, one bit for each.
    pub reads: u64,
    /// Its truth, if that never changes.
    pub constant: Option<bool>,
}

/// `[min:max]`, where no `max` is `$`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub min: u32,
    pub max: Option<u32>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Sequence {
    Boolean(Expression),
    /// `a ##[m:n] b`, or `##[m:n] b`.
    Delay(Option<Box<Sequence>>, Range, Box<Sequence>),
    /// `a[*m:n]`
    Repeat(Box<Sequence>, Range),
    /// `a[->m:n]`
    Goto(Expression, Range),
    /// `a[=m:n]`
    Nonconsecutive(Expression, Range),
    Or(Box<Sequence>, Box<Sequence>),
    And(Box<Sequence>, Box<Sequence>),
    Intersect(Box<Sequence>, Box<Sequence>),
    Within(Box<Sequence>, Box<Sequence>),
    Throughout(Expression, Box<Sequence>),
    FirstMatch(Box<Sequence>),
    /// `(a, v = e)`
    Assign(Box<Sequence>, Variable, Expression),
    Clocked(Tick, Box<Sequence>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Property {
    Matches {
        sequence: Sequence,
        strong: bool,
    },
    Not(Box<Property>),
    And(Box<Property>, Box<Property>),
    Or(Box<Property>, Box<Property>),
    Implies(Box<Property>, Box<Property>),
    Iff(Box<Property>, Box<Property>),
    /// `|->` and `|=>`
    Implication {
        antecedent: Sequence,
        overlapping: bool,
        consequent: Box<Property>,
    },
    /// `#-#` and `#=#`
    FollowedBy {
        antecedent: Sequence,
        overlapping: bool,
        consequent: Box<Property>,
    },
    If(Expression, Box<Property>, Option<Box<Property>>),
    /// `nexttime[n]` is `always [n:n]`.
    Always {
        range: Range,
        strong: bool,
        operand: Box<Property>,
    },
    Eventually {
        range: Range,
        strong: bool,
        operand: Box<Property>,
    },
    /// With `inclusive` it is `until_with`.
    Until {
        left: Box<Property>,
        right: Box<Property>,
        strong: bool,
        inclusive: bool,
    },
    /// `accept_on`, `reject_on`, and their `sync_` forms.
    Abort {
        condition: Expression,
        accept: bool,
        synchronous: bool,
        operand: Box<Property>,
    },
    Clocked(Tick, Box<Property>),
}

impl Range {
    /// `[0:$]`
    pub const ANY: Self = Self { min: 0, max: None };

    pub fn exactly(count: u32) -> Self {
        Self { min: count, max: Some(count) }
    }

    pub fn contains(self, count: u32) -> bool {
        self.min <= count && self.max.is_none_or(|max| count <= max)
    }
}

impl Sequence {
    /// If it is `(b, v = e) ##[m:n] c`, all of whose threads assign the same: `(b, v = e)` and `##[m:n] c`.
    pub fn assigning_head(&self) -> Option<(&Self, Self)> {
        let Self::Delay(Some(left), range, right) = self else { return None };
        let mut assigned = &**left;
        while let Self::Assign(operand, ..) = assigned {
            assigned = operand;
        }
        match (&**left, assigned) {
            (Self::Assign(..), Self::Boolean(_)) if !right.admits_empty() => {
                Some((left, Self::Delay(None, *range, right.clone())))
            }
            _ => left
                .assigning_head()
                .map(|(head, rest)| (head, Self::Delay(Some(rest.into()), *range, right.clone()))),
        }
    }

    /// Whether it matches the word of no steps.
    pub fn admits_empty(&self) -> bool {
        match self {
            Self::Boolean(_) => false,
            Self::Delay(None, range, right) => range.min == 0 && right.admits_empty(),
            Self::Delay(Some(left), range, right) => {
                range.contains(1) && right.admits_empty() && left.admits_empty()
            }
            Self::Repeat(operand, range) => range.min == 0 || operand.admits_empty(),
            Self::Goto(_, range) | Self::Nonconsecutive(_, range) => range.min == 0,
            Self::Or(left, right) => left.admits_empty() || right.admits_empty(),
            Self::And(left, right) | Self::Intersect(left, right) | Self::Within(left, right) => {
                left.admits_empty() && right.admits_empty()
            }
            Self::Throughout(_, operand)
            | Self::FirstMatch(operand)
            | Self::Assign(operand, ..)
            | Self::Clocked(_, operand) => operand.admits_empty(),
        }
    }
}
