//! Yosys's word-level operators, as terms. Their meaning is that of its `simlib.v`.

use super::draft::{Draft, Role, Term, TermId};
use super::flatten::Net;
use super::site::Site;
use super::{Dialect, Options};
use crate::base::Result;
use crate::frontend::rtlil::Logic;
use crate::model::{Binary, Sort, Unary};

/// The value at the port `Y`, which has `width` bits, if the cell is an operator.
pub fn translate(draft: &mut Draft, site: Site, width: u32, options: &Options) -> Result<Option<TermId>> {
    let mut cell = Operator {
        draft,
        site,
        width,
        frees: options.dialect == Dialect::Verilog,
        is_compared: options.is_compared,
    };
    let kind = site.cell.kind.as_str();
    let value = match kind {
        "$pos" | "$buf" => cell.buffer()?,
        "$not" => cell.unary(Unary::Not, Some(width))?,
        "$neg" => cell.unary(Unary::Neg, Some(width))?,
        "$reduce_and" if site.signal("A")?.is_empty() => cell.draft.constant(1, 1u8),
        "$reduce_and" => cell.unary(Unary::RedAnd, None)?,
        "$reduce_or" | "$reduce_bool" => cell.unary(Unary::RedOr, None)?,
        "$reduce_xor" => cell.unary(Unary::RedXor, None)?,
        "$reduce_xnor" | "$logic_not" => {
            let reduced =
                cell.unary(if kind == "$logic_not" { Unary::RedOr } else { Unary::RedXor }, None)?;
            cell.draft.not(reduced)
        }
        "$logic_and" => cell.logical(Binary::And)?,
        "$logic_or" => cell.logical(Binary::Or)?,
        "$and" => cell.binary(Binary::And, width)?,
        "$or" => cell.binary(Binary::Or, width)?,
        "$xor" => cell.binary(Binary::Xor, width)?,
        "$xnor" | "$bweqx" => cell.binary(Binary::Xnor, width)?,
        "$add" => cell.binary(Binary::Add, width)?,
        "$sub" => cell.binary(Binary::Sub, width)?,
        "$mul" => cell.binary(Binary::Mul, width)?,
        "$eq" => cell.compare(Binary::Eq, Binary::Eq)?,
        "$ne" => cell.compare(Binary::Neq, Binary::Neq)?,
        "$lt" => cell.compare(Binary::Ult, Binary::Slt)?,
        "$le" => cell.compare(Binary::Ulte, Binary::Slte)?,
        "$gt" => cell.compare(Binary::Ugt, Binary::Sgt)?,
        "$ge" => cell.compare(Binary::Ugte, Binary::Sgte)?,
        "$eqx" | "$nex" => cell.identical().map(|same| cell.draft.signed_by(same, kind == "$eqx"))?,
        "$div" | "$mod" | "$divfloor" | "$modfloor" => cell.divide(kind)?,
        "$pow" => cell.power()?,
        "$shl" | "$sshl" => cell.shift(Binary::Sll)?,
        "$sshr" if site.flag("A_SIGNED") => cell.shift(Binary::Sra)?,
        "$shr" | "$sshr" => cell.shift(Binary::Srl)?,
        "$shift" | "$shiftx" => cell.select(kind == "$shiftx")?,
        "$mux" | "$pmux" => cell.multiplex(options.parallel_cases)?,
        _ => return Ok(None),
    };
    Ok(Some(draft.resize(value, width, false)))
}

struct Operator<'a, 'b> {
    draft: &'b mut Draft<'a>,
    site: Site<'b>,
    width: u32,
    /// Whether what Verilog leaves undefined is free. Otherwise it is what SMT-LIB says.
    frees: bool,
    is_compared: bool,
}

impl Operator<'_, '_> {
    fn word(&mut self, port: &str) -> Result<TermId> {
        Ok(self.draft.word(&self.site.nets(port)?))
    }

    /// An operator with two operands is signed only if both are.
    fn is_signed(&self) -> bool {
        self.site.flag("A_SIGNED") && (self.site.cell.port("B").is_none() || self.site.flag("B_SIGNED"))
    }

    fn operand(&mut self, port: &str, width: u32) -> Result<TermId> {
        let (word, signed) = (self.word(port)?, self.is_signed());
        Ok(self.draft.resize(word, width, signed))
    }

    fn widest_operand(&self) -> Result<u32> {
        Ok(self.site.signal("A")?.len().max(self.site.signal("B")?.len()).max(1) as u32)
    }

    fn unary(&mut self, op: Unary, width: Option<u32>) -> Result<TermId> {
        let a = match width {
            Some(width) => self.operand("A", width)?,
            None => self.word("A")?,
        };
        Ok(self.draft.unary(op, a))
    }

    fn binary(&mut self, op: Binary, width: u32) -> Result<TermId> {
        let (a, b) = (self.operand("A", width)?, self.operand("B", width)?);
        Ok(self.draft.binary(op, a, b))
    }

    fn logical(&mut self, op: Binary) -> Result<TermId> {
        let [a, b] = [self.word("A")?, self.word("B")?].map(|word| self.draft.unary(Unary::RedOr, word));
        Ok(self.draft.binary(op, a, b))
    }

    fn compare(&mut self, unsigned: Binary, signed: Binary) -> Result<TermId> {
        self.binary(if self.is_signed() { signed } else { unsigned }, self.widest_operand()?)
    }

    /// `===`. To smtbmc it is `==`, unless lor has read the sources.
    fn identical(&mut self) -> Result<TermId> {
        let attributes = &self.site.cell.attributes;
        if attributes.is_set("lor_isunknown") {
            let word = self.word("A")?;
            let unknown = self.unknown(word);
            return Ok(self.draft.unary(Unary::RedOr, unknown));
        }
        if !self.frees && !attributes.is_set("lor_identical") {
            return self.compare(Binary::Eq, Binary::Eq);
        }
        let (mut a, mut b) = (self.site.nets("A")?, self.site.nets("B")?);
        let (width, is_signed) = (self.widest_operand()? as usize, self.is_signed());
        for nets in [&mut a, &mut b] {
            nets.resize(width, nets.last().copied().filter(|_| is_signed).unwrap_or(Net::Const(Logic::Zero)));
        }
        let is_literal = |net: Net| matches!(net, Net::Const(Logic::X | Logic::Z));
        let (literals, others): (Vec<_>, Vec<_>) =
            a.into_iter().zip(b).partition(|&(a, b)| is_literal(a) || is_literal(b));
        let (a, b): (Vec<Net>, Vec<Net>) = others.into_iter().unzip();
        let (a, b) = (self.draft.word(&a), self.draft.word(&b));
        let mut same = self.draft.binary(Binary::Eq, a, b);
        if !self.is_compared {
            let (a_unknown, b_unknown) = (self.unknown(a), self.unknown(b));
            let (a, b) = (self.draft.and_not(a, a_unknown), self.draft.and_not(b, b_unknown));
            let (values, flags) =
                (self.draft.binary(Binary::Eq, a, b), self.draft.binary(Binary::Eq, a_unknown, b_unknown));
            same = self.draft.and(values, flags);
        }
        for (a, b) in literals {
            let matches = match if is_literal(a) { (b, a) } else { (a, b) } {
                (other @ Net::Const(_), literal) => self.draft.constant(1, other == literal),
                (other, literal) => self.is_literally(other, literal == Net::Const(Logic::Z)),
            };
            same = self.draft.and(same, matches);
        }
        Ok(same)
    }

    fn unknown(&mut self, word: TermId) -> TermId {
        self.draft.add(Term::Unknown(word), self.draft.sort(word))
    }

    /// Whether `net` is `z`, or else `x`. Where an unknown bit may be either, so may the answer.
    fn is_literally(&mut self, net: Net, is_z: bool) -> TermId {
        let bit = self.draft.word(&[net]);
        let role = if self.is_compared { Role::Undefined } else { Role::Free };
        let (unknown, guess) = (self.unknown(bit), self.draft.leaf(role, Sort::Bits(1), "#z").term);
        if is_z {
            return self.draft.and(unknown, guess);
        }
        let may_float = self.draft.add(Term::MayFloat(bit), Sort::Bits(1));
        let floats = self.draft.and(may_float, guess);
        self.draft.and_not(unknown, floats)
    }

    /// A buffer, or one of those that the lowering has marked.
    fn buffer(&mut self) -> Result<TermId> {
        let (site, mut nets) = (self.site, self.site.nets("A")?);
        if let Some(cause) = site.cell.attributes.text("lor_unless_constant") {
            let (value, fault) =
                (self.operand("A", self.width)?, self.draft.fault(self.width, site.error(cause.to_owned())));
            return Ok(self.draft.add(
                Term::IfConstant(value, fault, site.cell.attributes.is_set("lor_or_input")),
                Sort::Bits(self.width),
            ));
        }
        if site.cell.port("CUT").is_none() {
            return self.operand("A", self.width);
        }
        for (net, wire) in nets.iter_mut().zip(site.nets("CUT")?) {
            if matches!(wire, Net::Wire(wire) if site.flat.is_severed(wire)) {
                *net = wire;
            }
        }
        Ok(self.draft.word(&nets))
    }

    /// `value`, or any word where `undefined` is 1.
    fn unless(&mut self, undefined: TermId, value: TermId) -> TermId {
        let value = self.draft.resize(value, self.width, false);
        if !self.frees {
            return value;
        }
        let free = self.draft.undefined(self.width);
        self.draft.ite(undefined, free, value)
    }

    fn divide(&mut self, kind: &str) -> Result<TermId> {
        let width = self.widest_operand()?.max(self.width);
        let (a, b, signed) = (self.operand("A", width)?, self.operand("B", width)?, self.is_signed());
        let by_zero = self.draft.with_number(Binary::Eq, b, 0);
        let op = match (kind, signed) {
            ("$div" | "$divfloor", false) => Binary::Udiv,
            ("$div" | "$divfloor", true) => Binary::Sdiv,
            (_, false) => Binary::Urem,
            ("$mod", true) => Binary::Srem,
            (_, true) => Binary::Smod,
        };
        let mut value = self.draft.binary(op, a, b);
        if kind == "$divfloor" && signed {
            // Rounding down takes one off a negative quotient that is not exact.
            let (rest, signs) = (self.draft.binary(Binary::Srem, a, b), self.draft.binary(Binary::Xor, a, b));
            let (inexact, negative) =
                (self.draft.unary(Unary::RedOr, rest), self.draft.slice(signs, width - 1, 1));
            let (rounds, lower) = (self.draft.and(inexact, negative), self.draft.unary(Unary::Dec, value));
            value = self.draft.ite(rounds, lower, value);
        }
        Ok(self.unless(by_zero, value))
    }

    /// By repeated squaring. A negative exponent leaves 0, but for the bases 1 and -1, and 0 is undefined.
    fn power(&mut self) -> Result<TermId> {
        let (base, exponent, signed) = (self.word("A")?, self.word("B")?, self.site.flag("A_SIGNED"));
        let mut square = self.draft.resize(base, self.width, signed);
        let mut value = self.draft.constant(self.width, 1u8);
        for bit in 0..self.draft.width(exponent) {
            let (set, product) =
                (self.draft.slice(exponent, bit, 1), self.draft.binary(Binary::Mul, value, square));
            value = self.draft.ite(set, product, value);
            square = self.draft.binary(Binary::Mul, square, square);
        }
        if !self.site.flag("B_SIGNED") {
            return Ok(value);
        }
        let negative = self.draft.slice(exponent, self.draft.width(exponent) - 1, 1);
        let (one, all) = (self.draft.with_number(Binary::Eq, base, 1), self.draft.unary(Unary::RedAnd, base));
        let unit = if signed { self.draft.or(one, all) } else { one };
        let (vanishes, zero) = (self.draft.and_not(negative, unit), self.draft.constant(self.width, 0u8));
        let (value, no_base) =
            (self.draft.ite(vanishes, zero, value), self.draft.with_number(Binary::Eq, base, 0));
        let undefined = self.draft.and(negative, no_base);
        Ok(self.unless(undefined, value))
    }

    /// `a` shifted by the unsigned `amount`, which may be wider than it.
    fn shifted(&mut self, op: Binary, a: TermId, amount: TermId) -> TermId {
        let width = self.draft.width(a);
        let mut fitted = self.draft.resize(amount, width, false);
        if self.draft.width(amount) > width {
            let excess = self.draft.slice(amount, width, self.draft.width(amount) - width);
            let (too_far, most) = (self.draft.unary(Unary::RedOr, excess), self.draft.filled(width, true));
            fitted = self.draft.ite(too_far, most, fitted);
        }
        self.draft.binary(op, a, fitted)
    }

    /// The operand `A`, extended to at least the width of the result.
    fn shift_operand(&mut self) -> Result<TermId> {
        let a = self.word("A")?;
        Ok(self.draft.resize(a, self.draft.width(a).max(self.width), self.site.flag("A_SIGNED")))
    }

    fn shift(&mut self, op: Binary) -> Result<TermId> {
        let (a, amount) = (self.shift_operand()?, self.word("B")?);
        Ok(self.shifted(op, a, amount))
    }

    /// The bits of `A` from the index `B` up. With `undefined_outside`, those that it lacks are undefined.
    fn select(&mut self, undefined_outside: bool) -> Result<TermId> {
        let (a, index) = (self.shift_operand()?, self.word("B")?);
        let value = self.selected(a, index);
        if !(undefined_outside && self.frees) {
            return Ok(value);
        }
        let (length, free) = (self.site.signal("A")?.len() as u32, self.draft.undefined(self.width));
        // At this width a negative index is beyond every length.
        let wide =
            self.draft.resize(index, self.draft.width(index).max(u32::BITS), self.site.flag("B_SIGNED"));
        let whole = self.draft.with_number(Binary::Ult, wide, (length + 1).saturating_sub(self.width).into());
        let mut partial = free;
        if self.width > 1 {
            let present = self.draft.constant(self.draft.width(a), crate::model::operators::ones(length));
            let present = self.selected(present, index);
            partial = self.draft.masked(present, value, free);
        }
        Ok(self.draft.ite(whole, value, partial))
    }

    fn selected(&mut self, a: TermId, index: TermId) -> TermId {
        let mut value = self.shifted(Binary::Srl, a, index);
        if self.site.flag("B_SIGNED") {
            let negative = self.draft.slice(index, self.draft.width(index) - 1, 1);
            let distance = self.draft.unary(Unary::Neg, index);
            let left = self.shifted(Binary::Sll, a, distance);
            value = self.draft.ite(negative, left, value);
        }
        self.draft.slice(value, 0, self.width)
    }

    /// Where several arms are selected the last wins, as for smtbmc, unless `overlap_is_undefined`.
    fn multiplex(&mut self, overlap_is_undefined: bool) -> Result<TermId> {
        let (selects, width) = (self.site.nets("S")?, self.width as usize);
        let arms = self.site.nets_of_width("B", selects.len() * width)?;
        let mut value = self.draft.word(&self.site.nets_of_width("A", width)?);
        let (mut any, mut several) = (self.draft.constant(1, 0u8), self.draft.constant(1, 0u8));
        let watches = overlap_is_undefined && selects.len() > 1;
        for (select, arm) in selects.chunks(1).zip(arms.chunks(width)) {
            let (select, arm) = (self.draft.word(select), self.draft.word(arm));
            value = self.draft.ite(select, arm, value);
            if watches {
                let again = self.draft.and(any, select);
                (any, several) = (self.draft.or(any, select), self.draft.or(several, again));
            }
        }
        Ok(if watches { self.unless(several, value) } else { value })
    }
}
