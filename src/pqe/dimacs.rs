//! PQE problems as DIMACS with one QDIMACS `e` line, and their solutions as DIMACS.

use super::{Clause, Pqe, Solution};
use crate::base::{Error, Meter, Result};
use crate::sat::{Backend, Lit, Var};

/// Tables are indexed by variable, so this bounds the memory that a short file can ask for.
const MAX_VARIABLES: usize = 10_000_000;

/// The formula ∃W[`clauses`].
#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// By variable: whether it is in W.
    pub quantified: Vec<bool>,
    pub clauses: Vec<Clause>,
    /// The line of the `p cnf` header.
    pub header_line: usize,
}

impl Problem {
    pub fn parse(text: &str) -> Result<Self> {
        let mut reader = Reader::default();
        let mut last = 1;
        for (line, number) in text.lines().zip(1..) {
            let words: Vec<&str> = line.split_whitespace().collect();
            match words.first() {
                None => continue,
                Some(word) if word.starts_with('c') => continue,
                Some(&"%") => break,
                Some(_) => reader.line(&words, number).map_err(|error| error.at_line(number))?,
            }
            last = number;
        }
        reader.finish().map_err(|error| error.at_line(last))
    }

    /// The indices of the clauses that have these numbers, which count from 1.
    pub fn select(&self, numbers: &[usize]) -> Result<Vec<usize>> {
        let count = self.clauses.len();
        match numbers.iter().find(|number| !(1..=count).contains(number)) {
            Some(number) => {
                let cause = format!("there is no clause {number}: the file has {count}, numbered from 1");
                Err(Error::new(cause).at_line(self.header_line))
            }
            None => Ok(numbers.iter().map(|number| number - 1).collect()),
        }
    }

    /// By clause: whether its index is in `taken`.
    pub fn mask(&self, taken: &[usize]) -> Vec<bool> {
        let mut mask = vec![false; self.clauses.len()];
        taken.iter().for_each(|&index| mask[index] = true);
        mask
    }

    /// A solver for this formula, and its names for the clauses with the indices `taken`.
    pub fn solver(&self, taken: &[usize], backend: Backend, meter: &Meter) -> (Pqe, Vec<super::ClauseId>) {
        let vars = (0..self.quantified.len() as u32).map(Var);
        let mut pqe = Pqe::new(vars.filter(|var| !self.quantified[var.index()]), backend, meter);
        let mut targets = Vec::new();
        for (clause, is_taken) in self.clauses.iter().zip(self.mask(taken)) {
            if is_taken {
                targets.push(pqe.add_removable(clause));
            } else {
                pqe.add_fixed(clause);
            }
        }
        (pqe, targets)
    }

    pub fn write_solution(&self, solution: &Solution) -> String {
        let kind = if solution.is_exact() { "exact" } else { "partial" };
        let mut text = format!("c {kind}\np cnf {} {}\n", self.quantified.len(), solution.clauses().len());
        for clause in solution.clauses() {
            text.extend(clause.iter().map(|lit| format!("{} ", lit.to_dimacs())));
            text.push_str("0\n");
        }
        text
    }
}

#[derive(Default)]
struct Reader {
    problem: Problem,
    /// The number of clauses that the header promises.
    promised: Option<usize>,
    has_prefix: bool,
    open: Clause,
}

impl Reader {
    fn line(&mut self, words: &[&str], number: usize) -> Result<()> {
        match (words[0], self.promised) {
            ("p", None) => self.header(words, number),
            ("p", Some(_)) => Err(Error::new("a second `p` line")),
            (_, None) => Err(Error::new("expected the header `p cnf VARIABLES CLAUSES`")),
            ("a", _) => Err(Error::new("PQE has no universal quantifiers: free variables go on no line")),
            ("e", _) => self.prefix(&words[1..]),
            (_, Some(promised)) => words.iter().try_for_each(|word| self.literal(word, promised)),
        }
    }

    fn header(&mut self, words: &[&str], number: usize) -> Result<()> {
        let counts = match words {
            ["p", "cnf", vars, clauses] => vars.parse::<usize>().ok().zip(clauses.parse().ok()),
            _ => None,
        };
        let (vars, clauses) =
            counts.ok_or_else(|| Error::new("the header must read `p cnf VARIABLES CLAUSES`"))?;
        if vars > MAX_VARIABLES {
            return Err(Error::new(format!("{vars} variables are more than the limit of {MAX_VARIABLES}")));
        }
        self.problem.quantified = vec![false; vars];
        self.problem.header_line = number;
        self.promised = Some(clauses);
        Ok(())
    }

    fn prefix(&mut self, words: &[&str]) -> Result<()> {
        if std::mem::replace(&mut self.has_prefix, true) {
            return Err(Error::new("a second `e` line: list all quantified variables on one"));
        }
        let Some((&"0", vars)) = words.split_last() else {
            return Err(Error::new("the `e` line must end with 0"));
        };
        for word in vars {
            match self.number(word)? {
                var @ 1.. => self.problem.quantified[var as usize - 1] = true,
                _ => return Err(Error::new(format!("the `e` line lists variables, and `{word}` is none"))),
            }
        }
        Ok(())
    }

    fn literal(&mut self, word: &str, promised: usize) -> Result<()> {
        if !self.has_prefix {
            return Err(Error::new("expected the line `e VARIABLE... 0` before the first clause"));
        }
        if self.problem.clauses.len() == promised {
            return Err(Error::new(format!("more clauses than the {promised} that the header gives")));
        }
        match self.number(word)? {
            0 => self.problem.clauses.push(std::mem::take(&mut self.open)),
            number => self.open.push(Lit::from_dimacs(number)),
        }
        Ok(())
    }

    fn number(&self, word: &str) -> Result<i32> {
        let vars = self.problem.quantified.len();
        word.parse::<i32>().ok().filter(|number| number.unsigned_abs() as usize <= vars).ok_or_else(|| {
            let shown: String = word.chars().take(40).flat_map(char::escape_debug).collect();
            Error::new(format!("`{shown}` is not a literal: the header gives variables 1 to {vars}"))
        })
    }

    fn finish(self) -> Result<Problem> {
        let found = self.problem.clauses.len();
        match self.promised {
            None => Err(Error::new("the file has no header `p cnf VARIABLES CLAUSES`")),
            Some(_) if !self.open.is_empty() => Err(Error::new("the last clause does not end with 0")),
            Some(promised) if found < promised => {
                Err(Error::new(format!("the file ends after {found} of its {promised} clauses")))
            }
            Some(_) => Ok(self.problem),
        }
    }
}
