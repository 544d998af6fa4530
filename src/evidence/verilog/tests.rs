//! The text of exported invariants.

use super::export;
use crate::circuit::{Circuit, Expression, Invariant, Piece, Signal, Word, WordKind};
use crate::model::Model;

fn register(circuit: &mut Circuit, name: Option<&str>, init: [bool; 3]) -> [Signal; 3] {
    let bits = init.map(|init| circuit.add_latch(Some(init)));
    let (name, kind) = (name.map(String::from), WordKind::Register);
    circuit.words.push(Word { name, kind, bits: bits.map(Some).to_vec() });
    bits
}

#[test]
fn words_relations_and_gates_are_written_in_the_designs_names() {
    let mut circuit = Circuit::default();
    let a = register(&mut circuit, Some("tx.count"), [true, false, false]);
    let b = register(&mut circuit, Some("rx[0].count"), [false; 3]);
    let mode = register(&mut circuit, Some("mode"), [false; 3]);
    let unnamed = register(&mut circuit, None, [false; 3]);
    let (relation, gate) = (circuit.aig.or(a[0], b[2]), circuit.aig.and(a[1], !mode[0]));
    let label = Expression(vec![Piece::Word(0), Piece::Text(" <= ".into()), Piece::Word(1)]);
    let invariant = Invariant {
        equalities: vec![(a[0], b[0]), (b[1], a[1]), (mode[1], Signal::FALSE), (unnamed[0], a[0])],
        clauses: vec![
            vec![!gate, !relation],
            vec![relation],
            vec![mode[2]],
            vec![a[2], !b[2]],
            vec![!a[2], b[2]],
        ],
        labels: vec![(relation, label)],
        ..Invariant::default()
    };
    let exported = export(&Model::default(), &circuit, &invariant);
    let expected = r"
(* hierconn, init = 3'b001 *) wire [2:0] \tx.count ;
(* hierconn, init = 3'b0 *) wire [2:0] \rx[0].count ;
wire [2:0] \this.mode = \mode ;

wire lor_gate_14 = \tx.count [1] && !\this.mode [0];

always @* begin
    assert (\tx.count == \rx[0].count );
    assert (\this.mode [2:1] == 2'b10);
    assert (\tx.count <= \rx[0].count );
    assert (!lor_gate_14 || !(\tx.count <= \rx[0].count ));
end
";
    assert!(exported.text.ends_with(expected), "{}", exported.text);
    assert_eq!(exported.left_out, 1);
}
