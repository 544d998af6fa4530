//! The operators' names in BTOR2, in the order of their enums.

use super::{Binary, Unary};

impl Unary {
    pub const KEYWORDS: [(Self, &str); 9] = [
        (Self::Not, "not"),
        (Self::Inc, "inc"),
        (Self::Dec, "dec"),
        (Self::Neg, "neg"),
        (Self::RedAnd, "redand"),
        (Self::RedOr, "redor"),
        (Self::RedXor, "redxor"),
        (Self::Uext, "uext"),
        (Self::Sext, "sext"),
    ];

    pub fn keyword(self) -> &'static str {
        Self::KEYWORDS[self as usize].1
    }
}

impl Binary {
    pub const KEYWORDS: [(Self, &str); 40] = [
        (Self::Iff, "iff"),
        (Self::Implies, "implies"),
        (Self::Eq, "eq"),
        (Self::Neq, "neq"),
        (Self::Sgt, "sgt"),
        (Self::Sgte, "sgte"),
        (Self::Slt, "slt"),
        (Self::Slte, "slte"),
        (Self::Ugt, "ugt"),
        (Self::Ugte, "ugte"),
        (Self::Ult, "ult"),
        (Self::Ulte, "ulte"),
        (Self::And, "and"),
        (Self::Nand, "nand"),
        (Self::Nor, "nor"),
        (Self::Or, "or"),
        (Self::Xnor, "xnor"),
        (Self::Xor, "xor"),
        (Self::Rol, "rol"),
        (Self::Ror, "ror"),
        (Self::Sll, "sll"),
        (Self::Sra, "sra"),
        (Self::Srl, "srl"),
        (Self::Add, "add"),
        (Self::Mul, "mul"),
        (Self::Sdiv, "sdiv"),
        (Self::Udiv, "udiv"),
        (Self::Smod, "smod"),
        (Self::Srem, "srem"),
        (Self::Urem, "urem"),
        (Self::Sub, "sub"),
        (Self::Saddo, "saddo"),
        (Self::Uaddo, "uaddo"),
        (Self::Sdivo, "sdivo"),
        (Self::Smulo, "smulo"),
        (Self::Umulo, "umulo"),
        (Self::Ssubo, "ssubo"),
        (Self::Usubo, "usubo"),
        (Self::Concat, "concat"),
        (Self::Read, "read"),
    ];

    pub fn keyword(self) -> &'static str {
        Self::KEYWORDS[self as usize].1
    }
}
