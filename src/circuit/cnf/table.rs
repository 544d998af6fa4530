//! Truth tables of up to six variables, and their irredundant sums of products.

use rustc_hash::FxHashMap;

/// The table of each variable alone.
pub const VARIABLES: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

pub fn cofactor(table: u64, var: usize, value: bool) -> u64 {
    if value {
        let half = table & VARIABLES[var];
        half | half >> (1 << var)
    } else {
        let half = table & !VARIABLES[var];
        half | half << (1 << var)
    }
}

pub fn depends_on(table: u64, var: usize) -> bool {
    cofactor(table, var, false) != cofactor(table, var, true)
}

/// Puts the function `by` in the place of variable `var`.
pub fn substitute(table: u64, var: usize, by: u64) -> u64 {
    by & cofactor(table, var, true) | !by & cofactor(table, var, false)
}

/// A product of literals, as two sets of variables.
#[derive(Clone, Copy, Default)]
pub struct Product {
    pub positive: u8,
    pub negative: u8,
}

/// Minato and Morreale's algorithm: adds products that cover `lower` and stay within `upper`.
fn cover(lower: u64, upper: u64, vars: usize, prefix: Product, products: &mut Vec<Product>) -> u64 {
    if lower == 0 {
        return 0;
    }
    let Some(var) =
        (0..vars).rev().find(|&var| upper != !0 && (depends_on(lower, var) || depends_on(upper, var)))
    else {
        products.push(prefix);
        return !0;
    };
    let [lower0, lower1] = [false, true].map(|value| cofactor(lower, var, value));
    let [upper0, upper1] = [false, true].map(|value| cofactor(upper, var, value));
    let off = cover(
        lower0 & !upper1,
        upper0,
        var,
        Product { negative: prefix.negative | 1 << var, ..prefix },
        products,
    );
    let on = cover(
        lower1 & !upper0,
        upper1,
        var,
        Product { positive: prefix.positive | 1 << var, ..prefix },
        products,
    );
    let both = cover(lower0 & !off | lower1 & !on, upper0 & upper1, var, prefix, products);
    off & !VARIABLES[var] | on & VARIABLES[var] | both
}

/// The covers computed so far. A circuit has few distinct functions.
#[derive(Clone, Default)]
pub struct Covers(FxHashMap<u64, [Vec<Product>; 2]>);

impl Covers {
    /// The products that make `table` false, and those that make it true. Each is one clause.
    pub fn of(&mut self, table: u64) -> &[Vec<Product>; 2] {
        self.0.entry(table).or_insert_with(|| {
            [!table, table].map(|phase| {
                let mut products = Vec::new();
                cover(phase, phase, VARIABLES.len(), Product::default(), &mut products);
                products
            })
        })
    }
}
