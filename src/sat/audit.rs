//! Checks CaDiCaL's proof while it is made: each derived clause must follow from the clauses that it names,
//! by unit propagation in their order, as in the LRAT format.

use super::{Lit, Var};
use rustc_hash::FxHashMap;
use rustsat_cadical::{CaDiCaLClause, ClauseId, TraceProof};

#[derive(Default)]
pub struct Audit {
    clauses: FxHashMap<ClauseId, Vec<Lit>>,
    /// Clauses that variable elimination has set aside, and that may come back.
    set_aside: FxHashMap<ClauseId, Vec<Lit>>,
    /// The clause that the caller has added last.
    given: Vec<Lit>,
    /// The last checked clause that is to refute a query, or the empty clause.
    conclusion: Option<Vec<Lit>>,
    /// By literal: whether it is false in the step that is being checked.
    is_false: Vec<bool>,
}

fn ours(clause: &CaDiCaLClause) -> Vec<Lit> {
    clause.iter().map(|lit| Var(lit.vidx32()).lit() ^ lit.is_neg()).collect()
}

impl Audit {
    /// Comes before the solver gets `clause`.
    pub fn expect(&mut self, clause: &[Lit]) {
        clause.clone_into(&mut self.given);
    }

    /// Whether the proof so far shows that `assumptions` cannot all hold.
    pub fn refutes(&self, assumptions: &[Lit]) -> bool {
        self.conclusion.as_ref().is_some_and(|clause| clause.iter().all(|&lit| assumptions.contains(&!lit)))
    }

    /// A clause that fails its check is not kept, so nothing that rests on it passes.
    fn keep(&mut self, id: ClauseId, clause: Vec<Lit>) {
        if clause.is_empty() {
            self.conclusion = Some(Vec::new());
        }
        self.clauses.insert(id, clause);
    }

    pub(super) fn derive(&mut self, id: ClauseId, clause: Vec<Lit>, antecedents: &[ClauseId]) -> bool {
        let mut falsified = Vec::new();
        let Self { clauses, is_false, .. } = self;
        let holds = |is_false: &[bool], lit: Lit| is_false.get((!lit).code()) == Some(&true);
        let mut falsify = |is_false: &mut Vec<bool>, lit: Lit| {
            is_false.resize(is_false.len().max(lit.code() + 1), false);
            is_false[lit.code()] = true;
            falsified.push(lit);
        };
        clause.iter().for_each(|&lit| falsify(is_false, lit));
        let mut follows = clause.iter().any(|&lit| holds(is_false, lit));
        for antecedent in antecedents.iter().map_while(|id| clauses.get(id)) {
            let mut open = antecedent.iter().filter(|&&lit| !holds(is_false, !lit));
            match open.next() {
                None => follows = true,
                Some(&unit) if open.all(|&other| other == unit) => falsify(is_false, !unit),
                Some(_) => break,
            }
        }
        falsified.into_iter().for_each(|lit| is_false[lit.code()] = false);
        if follows {
            self.keep(id, clause);
        }
        follows
    }

    pub(super) fn admit(&mut self, id: ClauseId, clause: Vec<Lit>) {
        let source = self.set_aside.remove(&id);
        if source.as_ref().unwrap_or(&self.given).iter().all(|lit| clause.contains(lit)) {
            self.keep(id, clause);
        }
    }
}

impl TraceProof for Audit {
    fn add_original_clause(&mut self, id: ClauseId, _: bool, clause: &CaDiCaLClause, _: bool) {
        self.admit(id, ours(clause));
    }

    fn add_derived_clause(
        &mut self,
        id: ClauseId,
        _: bool,
        clause: &CaDiCaLClause,
        antecedents: &[ClauseId],
    ) {
        self.derive(id, ours(clause), antecedents);
    }

    fn add_assumption_clause(&mut self, id: ClauseId, clause: &CaDiCaLClause, antecedents: &[ClauseId]) {
        if self.derive(id, ours(clause), antecedents) && !self.refutes(&[]) {
            self.conclusion = Some(ours(clause));
        }
    }

    fn weaken_minus(&mut self, id: ClauseId, _: &CaDiCaLClause) {
        self.set_aside.extend(self.clauses.get(&id).map(|clause| (id, clause.clone())));
    }

    fn delete_clause(&mut self, id: ClauseId, _: bool, _: &CaDiCaLClause) {
        self.clauses.remove(&id);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_given_or_follows_is_kept() {
        let [a, b, c] = [0, 1, 2].map(|index| Var(index).lit());
        let (mut audit, ids) = (Audit::default(), [1, 2, 3, 4, 5].map(ClauseId));
        for (id, clause) in ids.into_iter().zip([[a, b], [!b, c]]) {
            audit.expect(&clause);
            audit.admit(id, clause.to_vec());
        }
        audit.admit(ids[2], vec![!c]);
        assert!(audit.derive(ids[3], vec![a, c], &ids[..2]));
        assert!(!audit.derive(ids[4], vec![a], &ids[..3]), "nobody gave the third clause");
        assert!(!audit.derive(ids[4], vec![c], &ids[..2]));
        assert!(!audit.derive(ids[4], Vec::new(), &[]) && !audit.refutes(&[a, b, c]));
    }
}
