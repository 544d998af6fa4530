use super::fold::Folder;
use crate::base::Rng;
use crate::model::{Binary, Model, NodeId, Op, Simulator, Sort, Step, Unary, Value};

const WIDTHS: [u32; 6] = [1, 1, 2, 3, 5, 66];

/// The same random terms twice: as they are, and folded.
struct Twins {
    plain: Model,
    folder: Folder,
    pairs: Vec<(NodeId, NodeId)>,
    rng: Rng,
}

impl Twins {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.below(choices.len())]
    }

    fn add(&mut self, op: Op, width: u32) -> NodeId {
        let folded =
            self.folder.apply(op.with_operands(|node| self.pairs[node.index()].1), Sort::Bits(width));
        self.pairs.push((self.plain.add(op, Sort::Bits(width)), folded));
        self.pairs[self.pairs.len() - 1].0
    }

    fn number(&mut self, width: u32) -> num_bigint::BigUint {
        let all = crate::model::operators::ones(width);
        if self.rng.below(4) == 0 { all } else { num_bigint::BigUint::from(self.rng.below(10)) & all }
    }

    fn operand(&mut self, width: u32) -> NodeId {
        let (node, extension) =
            (NodeId(self.rng.below(self.pairs.len()) as u32), self.pick(&[Unary::Uext, Unary::Sext]));
        match self.plain.width(node) {
            _ if self.rng.below(4) == 0 => {
                let value = self.number(width);
                self.add(Op::Const(value), width)
            }
            from if from < width => self.add(Op::Unary(extension, node), width),
            from => {
                let low = self.rng.below((from - width + 1) as usize) as u32;
                self.add(Op::Slice { of: node, low }, width)
            }
        }
    }

    fn grow(&mut self) {
        use Binary::*;
        let width = self.pick(&WIDTHS);
        let (a, b, select) = (self.operand(width), self.operand(width), self.operand(1));
        let arithmetic = [And, Or, Xor, Xnor, Add, Sub, Mul, Udiv, Sdiv, Urem, Srem, Smod, Sll, Srl, Sra];
        let (op, width) = match self.rng.below(8) {
            0 => (Op::Unary(self.pick(&[Unary::Not, Unary::Neg]), a), width),
            1 => (Op::Unary(self.pick(&[Unary::RedAnd, Unary::RedOr, Unary::RedXor]), a), 1),
            2 => (Op::Binary(self.pick(&[Eq, Neq, Ult, Ulte, Ugt, Ugte, Slt, Slte, Sgt, Sgte]), a, b), 1),
            3 => (Op::Binary(Concat, a, b), 2 * width),
            4 | 5 => (Op::Ite(select, a, b), width),
            _ => (Op::Binary(self.pick(&arithmetic), a, b), width),
        };
        self.add(op, width);
    }
}

#[test]
fn folding_changes_no_value() {
    let mut saved = 0;
    for seed in 0..1500 {
        let mut twins =
            Twins { plain: Model::default(), folder: Folder::default(), pairs: vec![], rng: Rng::new(seed) };
        for (index, width) in WIDTHS.into_iter().enumerate() {
            let sort = Sort::Bits(width);
            twins.pairs.push((twins.plain.add_input(sort, None), twins.folder.input(sort, index % 2 == 1)));
        }
        (0..25).for_each(|_| twins.grow());
        for _ in 0..8 {
            let step = Step {
                inputs: WIDTHS.map(|width| Value::Bits(twins.number(width))).into(),
                ..Step::default()
            };
            let [mut plain, mut folded] =
                [&twins.plain, &twins.folder.model].map(|it| Simulator::new(it).unwrap());
            plain.step(&step).and_then(|()| folded.step(&step)).unwrap();
            for &(a, b) in &twins.pairs {
                assert_eq!(
                    twins.plain.sort(a),
                    twins.folder.model.sort(b),
                    "seed {seed}: {:?}",
                    twins.plain.op(a)
                );
                assert_eq!(plain.bits(a), folded.bits(b), "seed {seed}: {:?}", twins.plain.op(a));
            }
        }
        saved += twins.pairs.iter().filter(|pair| twins.folder.value(pair.1).is_some()).count();
        saved -= twins.pairs.iter().filter(|pair| matches!(twins.plain.op(pair.0), Op::Const(_))).count();
    }
    assert!(saved > 1000, "the terms must give the rules something to do");
}
