//! `lor pqe`.

use crate::support::*;

/// Two registers, 3 and 4, load the hidden inputs 1 and 2, which clauses 1 and 2 make equal.
const TWINS: &str = "c twins\np cnf 4 6\ne 1 2 0\n1 -2 0\n-1 2 0\n1 -3 0\n-1 3 0\n2 -4 0 -2\n4 0\n";

fn with_twins() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("twins.cnf", TWINS);
    scratch
}

#[test]
fn equal_inputs_come_out_as_equal_states() {
    let scratch = with_twins();
    let run =
        scratch.lor(&["pqe", "twins.cnf", "--take", "1,2", "--verify"]).exits(PASS).complains("verified");
    assert_eq!(run.stdout, "c exact\np cnf 4 2\n3 -4 0\n-3 4 0\n");
    scratch.write(
        "saved.cnf",
        format!("\u{feff}{}", TWINS.replace(' ', "\t").replace('\n', " \r\n").trim_end()),
    );
    assert_eq!(
        scratch.lor(&["pqe", "saved.cnf", "--take", "1", "--take", "2"]).exits(PASS).stdout,
        run.stdout
    );
}

#[test]
fn a_partial_solution_does_not_exit_with_0() {
    let args = ["pqe", "twins.cnf", "--take", "1", "--budget", "0", "--verify"];
    with_twins().lor(&args).exits(UNKNOWN).prints("c partial").complains("the budget ran out");
}

#[test]
fn a_bad_file_or_clause_number_is_an_error_with_its_line() {
    let scratch = with_twins();
    for number in ["0", "7"] {
        let run = scratch.lor(&["pqe", "twins.cnf", "--take", number]).exits(ERROR);
        run.complains(&format!("twins.cnf:2: there is no clause {number}"));
    }
    scratch.write("broken.cnf", TWINS.replace("-1 3 0", "-1 x 0"));
    scratch
        .lor(&["pqe", "broken.cnf", "--take", "1"])
        .exits(ERROR)
        .complains("broken.cnf:7: `x` is not a literal");
    scratch.lor(&["pqe", "missing.cnf", "--take", "1"]).exits(ERROR).complains("missing.cnf");
}
