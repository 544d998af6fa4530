//! `lor pqe`: takes clauses of a DIMACS file out of the scope of its quantifiers.

use super::{Exit, console};
use crate::base::meter::MILLI;
use crate::base::{Error, Meter, Result, text};
use crate::pqe::{Flaw, Problem, verify};
use crate::sat::{Backend, UNLIMITED};
use std::path::PathBuf;

const AFTER_HELP: &str = "\
The file is DIMACS CNF with one line `e VARIABLE... 0` after the header. Other variables are free.
The solution goes to standard output as DIMACS CNF.

Example:
  lor pqe formula.cnf --take 1,2,5 --verify

Exit codes: 0 exact, 4 partial (the budget ran out), 16 ERROR.";

#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// The formula, or `-` for standard input
    file: PathBuf,

    /// The clauses to take out, numbered from 1
    #[arg(long, required = true, value_delimiter = ',', value_name = "N,...")]
    take: Vec<usize>,

    /// Check the solution against the definition, with a separate verifier
    #[arg(long)]
    verify: bool,

    /// Stop with a partial solution after this much counted work; one unit is about a millisecond
    #[arg(long, value_name = "UNITS")]
    budget: Option<u64>,
}

pub fn run(args: Args) -> Result<Exit> {
    let in_file = |error: Error| error.in_file(text::name(&args.file));
    let problem = Problem::parse(&text::read(&args.file)?).map_err(in_file)?;
    let taken = problem.select(&args.take).map_err(in_file)?;
    let meter = Meter::default();
    let (mut pqe, targets) = problem.solver(&taken, Backend::default(), &meter);
    let solution = pqe.take_out(&targets, args.budget.map_or(UNLIMITED, |units| units.saturating_mul(MILLI)));
    if args.verify {
        verify(&problem, &taken, &solution, &meter).map_err(|flaw| Error::bug(describe(&flaw)))?;
        let claim = if solution.is_exact() { "implied, and exact" } else { "implied" };
        console::note(format_args!("verified: the solution is {claim}"));
    }
    console::print(problem.write_solution(&solution))?;
    if solution.is_exact() {
        return Ok(Exit::PASS);
    }
    console::warn("the budget ran out: these clauses are implied, but may not replace the ones taken out");
    Ok(Exit::UNKNOWN)
}

fn describe(flaw: &Flaw) -> String {
    match flaw {
        Flaw::Quantified(index) => format!("clause {} of the solution has a quantified variable", index + 1),
        Flaw::NotImplied(index) => format!("the formula does not imply clause {} of the solution", index + 1),
        Flaw::Inexact(point) => {
            let point: Vec<i32> = point.iter().map(|lit| lit.to_dimacs()).collect();
            format!("the solution does not exclude {point:?}, and the formula does")
        }
    }
}
