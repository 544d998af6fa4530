//! Seeded random SystemVerilog, with mixed widths and signs.
//!
//! An `x` takes the `else` in a simulator and either arm in lor. So nothing that a design reads is ever
//! unknown: what may be goes to a signal that is only watched.

mod evaluated;
mod expressions;
mod simulated;
mod statements;
mod types;

use types::Variable;

pub const STEPS: usize = 8;

/// The number of designs in the normal tests.
pub const QUICK_SEEDS: u64 = 600;

/// An index has its own width (IEEE 1800, 11.5.1). Icarus lets a sum grow there, unless it is in braces.
const MACROS: &str = "`ifdef __ICARUS__\n`define INDEX(sum) {sum}\n`else\n`define INDEX(sum) sum\n`endif\n";

/// What says which values are right.
#[derive(Clone, Copy, PartialEq)]
pub enum Oracle {
    Icarus,
    /// slang's evaluator of constants, which knows far more of the language, but neither time nor hierarchy.
    Slang,
}

pub struct Watched {
    pub name: String,
    pub width: usize,
    /// The label of an assertion that must fail just where this signal is 1.
    pub assertion: Option<String>,
}

/// The module `m<seed>`, with the ports `clk`, `in` and `out`.
///
/// One for slang also has `want`: for each step from the last down, the bits of `out` that are 1 and those that
/// are 0. The macro `NO_ANSWERS` leaves that undriven.
#[derive(Default)]
pub struct Design {
    pub seed: u64,
    pub text: String,
    /// Names and contents of the files that it loads.
    pub files: Vec<(String, String)>,
    /// The parts of `out`, from the highest down.
    pub watched: Vec<Watched>,
    /// The value of `in` at each step.
    pub stimulus: Vec<u64>,
}

impl Design {
    pub fn new(seed: u64) -> Self {
        let design = Self { seed, ..Self::default() };
        let (random, is_rich) = (Random(seed), design.oracle() == Oracle::Slang);
        let mut writer = Writer { random, is_rich, design, ..Writer::default() };
        writer.stimulate();
        if is_rich {
            writer.evaluated()
        } else {
            writer.simulated()
        }
        writer.design
    }

    pub fn oracle(&self) -> Oracle {
        if self.seed.is_multiple_of(2) { Oracle::Icarus } else { Oracle::Slang }
    }

    pub fn width(&self) -> usize {
        self.watched.iter().map(|it| it.width).sum()
    }
}

/// The designs side by side, in a module `top` with the ports `in<seed>`, `out<seed>` and `want<seed>`.
pub fn source(designs: &[&Design]) -> String {
    let (mut text, mut ports, mut instances) = (MACROS.to_owned(), String::new(), String::new());
    for design in designs {
        let (seed, width, mut want) = (design.seed, design.width(), String::new());
        text += &design.text;
        ports += &format!(", input [63:0] in{seed}, output [{}:0] out{seed}", width - 1);
        if design.oracle() == Oracle::Slang {
            ports += &format!(", output [{}:0] want{seed}", 2 * STEPS * width - 1);
            want = format!(", want{seed}");
        }
        instances += &format!("m{seed} d{seed}(clk, in{seed}, out{seed}{want});\n");
    }
    format!("{text}module top(input clk{ports});\n{instances}endmodule\n")
}

/// SplitMix64.
#[derive(Default)]
pub struct Random(pub u64);

impl Random {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }
}

#[derive(Default)]
struct Writer {
    random: Random,
    design: Design,
    /// Whether the design may have what Icarus lacks.
    is_rich: bool,
    /// Whether each literal needs a width, as in a concatenation.
    is_sized: bool,
    names: usize,
    typedefs: String,
    readable: Vec<Variable>,
    writable: Vec<Variable>,
    /// The assignment operators of the process that is being written.
    operators: &'static [&'static str],
    /// The statements that leave what is being written.
    jumps: Vec<String>,
    /// Each with its number of arguments.
    functions: Vec<(String, usize)>,
}

impl Writer {
    fn below(&mut self, limit: usize) -> usize {
        (self.random.word() % limit as u64) as usize
    }

    fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    fn pick<T: Clone>(&mut self, all: &[T]) -> T {
        all[self.below(all.len())].clone()
    }

    /// From 1 to `most` results of `write`.
    fn several<T>(&mut self, most: usize, mut write: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..=self.below(most)).map(|_| write(self)).collect()
    }

    /// One that no other design has.
    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}_{}", self.names, self.design.seed)
    }

    fn watch(&mut self, name: &str, width: usize) {
        self.design.watched.push(Watched { name: name.into(), width, assertion: None });
    }

    fn all_watched(&self) -> String {
        format!("{{{}}}", Vec::from_iter(self.design.watched.iter().map(|it| it.name.as_str())).join(", "))
    }

    /// Bit 0 is a reset and bit 1 a set. A simulator misses a set that outlasts a reset, so none does.
    fn stimulate(&mut self) {
        let mut controls = 0;
        for _ in 0..STEPS {
            let [a, b, c] = [(); 3].map(|()| self.random.word());
            let data = self.pick(&[a, a, a, a & b & c, a | b | c]);
            controls = self.pick(&[0, 0, 0, 0, 1, 3, if controls == 3 { 0 } else { 2 }]);
            self.design.stimulus.push(data & !3 | controls);
        }
    }
}
