//! Says what a proof rests on: trims it to the relations that it needs, and names their boundaries.

use super::Guess;
use crate::base::tuning::engine::explain::*;
use crate::circuit::cnf::Encoder;
use crate::circuit::{Invariant, Signal};
use crate::cuts::{self, Boundary};
use crate::engine::Finding;
use crate::engine::context::Claim;
use crate::engine::ic3::Ic3;
use crate::relations::{Names, Relation};
use crate::sat::{Answer, Lit};

/// An invariant with a switch on each clause.
struct Trimmer<'a, 'b> {
    ic3: &'b Ic3<'a>,
    clauses: &'b [Vec<Signal>],
    relations: &'b [usize],
    encoder: Encoder,
    switches: Vec<Option<Lit>>,
    /// By clause, and last for the properties: the clauses that its last proof used.
    reasons: Vec<Option<Vec<usize>>>,
    deadline: u64,
}

impl Trimmer<'_, '_> {
    /// The clauses among `allowed` that show `goal`: a clause's next step, or at the end, the properties.
    fn reason(&mut self, goal: usize, allowed: &[bool]) -> Option<Vec<usize>> {
        if let Some(known) =
            self.reasons[goal].as_ref().filter(|known| known.iter().all(|&used| allowed[used]))
        {
            return Some(known.clone());
        }
        let (system, meter) = (&self.ic3.system, self.ic3.context.meter);
        let (parts, step) = match self.clauses.get(goal) {
            Some(clause) => (
                system
                    .circuit
                    .aig
                    .split(&clause.iter().map(|&signal| system.next(signal)).collect::<Vec<_>>()),
                self.ic3.step,
            ),
            None => (vec![vec![!self.ic3.failure]], Signal::TRUE),
        };
        let mut switched: Vec<(usize, Lit)> = self
            .switches
            .iter()
            .enumerate()
            .filter_map(|(index, &switch)| Some((index, switch.filter(|_| allowed[index])?)))
            .collect();
        if goal == self.clauses.len() && self.ic3.style.assume_properties {
            // The relations hold in the step that fails, too.
            for &index in
                self.relations.iter().filter(|&&index| allowed[index] && self.clauses[index].len() == 1)
            {
                switched
                    .push((index, self.encoder.lit(&system.mapping, system.next(self.clauses[index][0]))));
            }
        }
        let mut used = Vec::new();
        let mut assumptions: Vec<Lit> = switched.iter().map(|&(_, switch)| switch).collect();
        assumptions.push(self.encoder.lit(&system.mapping, step));
        for part in parts {
            let broken: Vec<Lit> =
                part.iter().map(|&signal| self.encoder.lit(&system.mapping, !signal)).collect();
            let solver = self.encoder.solver();
            if solver.query(
                &[&assumptions[..], &broken].concat(),
                &[],
                self.deadline.checked_sub(meter.work())?,
            ) != Answer::Unsat
            {
                return None;
            }
            used.extend(
                switched.iter().filter(|&&(_, switch)| solver.failed(switch)).map(|&(index, _)| index),
            );
        }
        self.reasons[goal] = Some(used);
        self.reasons[goal].clone()
    }

    /// The clauses among `allowed` that the properties need, directly or not, if they are enough.
    fn closure(&mut self, allowed: &[bool]) -> Option<Vec<bool>> {
        let mut needed: Vec<bool> = self.switches.iter().map(Option::is_none).collect();
        let mut pending: Vec<usize> =
            (0..needed.len()).filter(|&index| needed[index]).chain([needed.len()]).collect();
        while let Some(goal) = pending.pop() {
            pending.extend(
                self.reason(goal, allowed)?
                    .into_iter()
                    .filter(|&used| !std::mem::replace(&mut needed[used], true)),
            );
        }
        Some(needed)
    }
}

/// By clause: whether to keep it. No clause of `relations` is kept that the rest can do without,
/// unless the budget runs out first.
fn trim(ic3: &Ic3<'_>, clauses: &[Vec<Signal>], relations: &[usize], hints: &[Vec<Signal>]) -> Vec<bool> {
    let (context, mapping) = (ic3.context, &ic3.system.mapping);
    let mut encoder = Encoder::new(context.problem.settings.backend.short(context.meter));
    ic3.axioms().chain(hints.iter().cloned()).for_each(|clause| encoder.add_clause(mapping, &clause));
    let mut switches = Vec::new();
    for (index, clause) in clauses.iter().enumerate() {
        let switch = (clauses.len() <= MOST_SWITCHED || relations.contains(&index))
            .then(|| encoder.solver().new_var().lit());
        let mut lits = encoder.lits(mapping, clause);
        lits.extend(switch.map(|switch| !switch));
        encoder.solver().add_clause(&lits);
        switches.push(switch);
    }
    let deadline = context.meter.work() + LEAST_BUDGET.max(context.meter.work() / 4);
    let mut trimmer = Trimmer {
        ic3,
        clauses,
        relations,
        encoder,
        switches,
        reasons: vec![None; clauses.len() + 1],
        deadline,
    };
    let all = vec![true; clauses.len()];
    let Some(mut needed) = trimmer.closure(&all) else { return all };
    for &index in relations.iter().rev() {
        let mut without = needed.clone();
        if std::mem::take(&mut without[index]) {
            needed = trimmer.closure(&without).unwrap_or(needed);
        }
    }
    needed
}

/// Those of `relations` that the rest of them imply, as far as a budget shows. The proof keeps them, as easy steps.
fn implied(ic3: &Ic3<'_>, relations: Vec<Signal>) -> Vec<Signal> {
    let (context, mut kept) = (ic3.context, relations.clone());
    let mut encoder = Encoder::new(context.problem.settings.backend.short(context.meter));
    let deadline = context.meter.work() + LEAST_BUDGET;
    let is_implied = |&relation: &Signal| {
        let mut others: Vec<Signal> = kept.iter().copied().filter(|&other| other != relation).collect();
        let budget = deadline.saturating_sub(context.meter.work()).min(CROSSING_BUDGET);
        let assumptions = [&[!relation], &others[..]].concat();
        let is_implied =
            budget > 0 && encoder.query(&ic3.system.mapping, &assumptions, &[], budget) == Answer::Unsat;
        if is_implied {
            std::mem::swap(&mut kept, &mut others);
        }
        is_implied
    };
    relations.into_iter().rev().filter(is_implied).collect()
}

/// The smallest boundary that has all the latches of `relation`, and whether they are on several sides.
fn home<'a>(ic3: &Ic3<'a>, relation: &Relation) -> Option<(&'a Boundary, bool)> {
    let (problem, aig) = (ic3.context.problem, &ic3.system.circuit.aig);
    let mut latches = aig.cone(relation.operands().flatten().copied());
    latches.retain(|&node| aig.operands(node).is_none());
    let side_of = |boundary: &Boundary, latch: usize| {
        let has_latch =
            |&word: &usize| problem.circuit.words[word].bits.iter().flatten().any(|bit| bit.node() == latch);
        boundary.sides.iter().position(|side| side.iter().any(has_latch))
    };
    let fitting = problem.boundaries.iter().filter_map(|boundary| {
        let sides: Vec<usize> =
            latches.iter().map(|&latch| side_of(boundary, latch)).collect::<Option<_>>()?;
        Some((boundary, sides.iter().any(|&side| side != sides[0])))
    });
    fitting.min_by_key(|(boundary, spans)| (!spans, !boundary.configured, boundary.sides.len()))
}

/// Whether one step of the system relaxed at `boundary` can break each of `relations`, from a state
/// that keeps `clauses`. If so it is part of the boundary formula; if not, it is a local fact.
fn crossing(
    ic3: &Ic3<'_>,
    boundary: &Boundary,
    relations: &[Signal],
    clauses: &[Vec<Signal>],
) -> Vec<Option<bool>> {
    let (context, mut mapping) = (ic3.context, ic3.system.mapping.clone());
    let mut relaxed = cuts::cut(&ic3.system.circuit, &[boundary]).circuit;
    let next: rustc_hash::FxHashMap<Signal, Signal> =
        relaxed.latches.iter().map(|latch| (latch.signal, latch.next)).collect();
    let after = relaxed.aig.substitute(relations, |latch| next[&latch]);
    mapping.extend(&relaxed.aig, after.iter().copied(), context.meter);
    let mut encoder = Encoder::new(context.problem.settings.backend.short(context.meter));
    clauses.iter().for_each(|clause| encoder.add_clause(&mapping, clause));
    relaxed.constraints.iter().for_each(|&constraint| encoder.add_clause(&mapping, &[constraint]));
    let breaks = |&kept: &Signal| {
        Some(encoder.query(&mapping, &[!kept], &[], CROSSING_BUDGET))
            .filter(|&answer| answer != Answer::Unknown)
            .map(|answer| answer == Answer::Sat)
    };
    after.iter().map(breaks).collect()
}

/// `clauses`, an inductive invariant, as a claim. With `is_proof` it claims the properties, and is
/// trimmed to what they need.
pub fn explain(ic3: &Ic3<'_>, guess: &Guess<'_>, mut clauses: Vec<Vec<Signal>>, is_proof: bool) -> Claim {
    let problem = ic3.context.problem;
    let relation_in = |clause: &[Signal]| clause.iter().find_map(|signal| guess.known.get(signal));
    let relations: Vec<usize> =
        (0..clauses.len()).filter(|&index| relation_in(&clauses[index]).is_some()).collect();
    if is_proof && !relations.is_empty() {
        let mut needed = trim(ic3, &clauses, &relations, &guess.hints).into_iter();
        clauses.retain(|_| needed.next() == Some(true));
    }
    let whole =
        clauses.iter().filter(|clause| is_proof && clause.len() == 1 && relation_in(clause).is_some());
    let implied = implied(ic3, whole.map(|clause| clause[0]).collect());
    let names = Names::new(problem.circuit, &guess.structure.ahead);
    let mut invariant = Invariant { hints: guess.hints.clone(), ..Invariant::default() };
    let mut found = Vec::new();
    for clause in &clauses {
        let Some(relation) = relation_in(clause) else { continue };
        let (mut text, label) = names.write(relation);
        invariant.labels.extend(label.map(|label| (relation.signal, label)));
        // A relation that is only one way to satisfy a lemma holds where the other literals are false.
        if clause.len() > 1 {
            text += "  (in some states)";
        }
        // Short of a proof, the many small facts about flags would bury the rest.
        let is_telling = is_proof || relation.operands().any(|bits| bits.len() > 1);
        if is_telling
            && !implied.contains(&relation.signal)
            && !found.iter().any(|(_, known, _)| *known == text)
        {
            found.push((relation.signal, text, home(ic3, relation)));
        }
    }
    let mut findings = Vec::new();
    while let Some((_, _, first)) = found.first() {
        let boundary = first.map(|(boundary, _)| boundary);
        let name = |home: Option<&Boundary>| home.map_or("design", |boundary| &boundary.name).to_owned();
        let own: Vec<_> = found
            .extract_if(.., |(_, _, home)| name(home.map(|(boundary, _)| boundary)) == name(boundary))
            .collect();
        let signals: Vec<Signal> = own.iter().map(|&(signal, ..)| signal).collect();
        let crosses = boundary
            .filter(|_| is_proof)
            .map(|boundary| crossing(ic3, boundary, &signals, &clauses))
            .unwrap_or_default();
        for (index, (signal, text, home)) in own.into_iter().enumerate() {
            let crosses =
                crosses.get(index).copied().flatten().unwrap_or(home.is_some_and(|(_, spans)| spans));
            findings.push((signal, Finding { boundary: name(boundary), text, crosses }));
        }
    }
    invariant.clauses = clauses;
    invariant.properties = if is_proof { problem.properties.to_vec() } else { Vec::new() };
    Claim { circuit: ic3.system.circuit.clone(), invariant, findings }
}
