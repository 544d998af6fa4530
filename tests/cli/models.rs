//! Small BTOR2 models that several topics share.

use crate::support::Scratch;

/// A counter that stops at 5. It reaches 2 and 4, and never 7.
pub const COUNTER: &str = "\
1 sort bitvec 1
2 sort bitvec 3
3 input 1 enable
4 zero 2
5 state 2 unit.count
6 init 2 5 4
7 constd 2 5
8 neq 1 5 7
9 and 1 3 8
10 inc 2 5
11 ite 2 9 10 5
12 next 2 5 11
13 constd 2 2
14 eq 1 5 13
15 bad 14 not_two
16 constd 2 4
17 eq 1 5 16
18 bad 17 not_four
19 redand 1 5
20 bad 19 not_seven
";

/// A pipeline of zeros, whose last stage is 3-inductive and no less.
pub const PIPELINE: &str = "\
1 sort bitvec 1
2 zero 1
3 input 1 noise
4 state 1 first
5 state 1 second
6 state 1 third
7 init 1 4 2
8 init 1 5 2
9 init 1 6 2
10 and 1 3 6
11 next 1 4 10
12 next 1 5 4
13 next 1 6 5
14 bad 6 stays_clear
";

/// A 64-bit linear congruential generator that must avoid one value. No engine decides it.
pub const ENDLESS: &str = "\
1 sort bitvec 1
2 sort bitvec 64
3 one 2
4 state 2 x
5 init 2 4 3
6 constd 2 6364136223846793005
7 mul 2 4 6
8 inc 2 7
9 next 2 4 8
10 constd 2 1234567890123456789
11 eq 1 4 10
12 bad 11 never_there
";

/// A folder with `counter.btor2`, `pipeline.btor2` and `endless.btor2`.
pub fn with_models() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("counter.btor2", COUNTER).write("pipeline.btor2", PIPELINE).write("endless.btor2", ENDLESS);
    scratch
}

impl Scratch {
    /// `lor` with the words of `line` as its arguments.
    pub fn line(&self, line: &str) -> crate::support::Run {
        self.lor(&line.split_whitespace().collect::<Vec<_>>())
    }
}
