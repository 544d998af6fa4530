//! The tuning values of the engines.

pub mod bmc {
    use crate::base::meter::MILLI;
    use crate::base::tuning::Threshold;

    /// The work on a hard step until the first look at the other engines. It doubles after each.
    pub const FIRST_SLICE: u64 = 200 * MILLI;
    /// A step is skipped if it takes more than this, and more than a few times what loading it does.
    /// The hunt's models are tiny, and would never come to that.
    pub const LEAST_PATIENCE: Threshold<u64> = Threshold { shipped: 400 * MILLI, small: 1 };
    pub const PATIENCE_FOR_A_NODE: Threshold<u64> = Threshold { shipped: 8_000, small: 0 };
    /// It comes back to that step after so many more, or so many that are hard too.
    pub const MOST_STEPS_AHEAD: usize = 16;
    pub const MOST_HARD_STEPS: u64 = 4;
    /// It then has so many times the patience, which keeps the steps ahead to a part of its work.
    pub const PATIENCE_GROWTH: u64 = 16;
    /// Where a coarser abstraction has failed, it first tries so many steps from there, with this work for each node.
    pub const MOST_SUSPECTED_STEPS: usize = 2;
    pub const SUSPECTED_NODE_BUDGET: u64 = 60_000;
    /// An unrolling that is never hard would fill the memory. It ends at this many nodes.
    pub const MOST_NODES: usize = 40_000_000;
}

pub mod frames {
    /// The level of the clauses that hold at every step.
    pub const FOREVER: usize = usize::MAX;
}

pub mod confirm {
    use crate::base::meter::MILLI;

    /// A relation that takes longer waits until the easy ones have settled.
    pub const QUICK_BUDGET: u64 = 3 * MILLI;
    /// The work for SAT on a hard relation, before diagrams are tried.
    pub const FIRST_TURN: u64 = 15 * MILLI;
    /// A run from a step that broke a relation ends once so many steps have taught nothing.
    pub const QUIET_STEPS: usize = 3;
}

pub mod explain {
    use crate::base::meter::MILLI;

    /// With more clauses than this, those that mention no relation are all kept.
    pub const MOST_SWITCHED: usize = 600;
    /// Trimming only shortens what is printed, so it gets this or a quarter of the work so far.
    pub const LEAST_BUDGET: u64 = 300 * MILLI;
    /// Telling a boundary formula from a local fact only sorts what is printed.
    pub const CROSSING_BUDGET: u64 = 10 * MILLI;
}

pub mod make_up {
    use crate::base::meter::MILLI;

    /// The work for one call. The short clauses come first.
    pub const BUDGET: u64 = 2 * MILLI;
    /// Beyond its first call for each named cut, PQE gets one part in this many of the engine's work.
    pub const SHARE: u64 = 40;
    /// What setting a call up costs for each node of the graph.
    pub const SET_UP: u64 = 1_500;
    /// A longer clause speaks of a few states of this frame, and only slows the next ones.
    pub const LONGEST_KEPT: usize = 3;
}

pub mod guess {
    use super::super::relations::families::STAGES;
    use crate::base::meter::MILLI;

    /// For each stage: the lengths of its random runs, and the most work for them.
    pub const RUNS: [&[usize]; STAGES] =
        [&[8, 32, 96], &[32, 256], &[16, 16, 64, 64, 128, 256, 512], &[16, 64, 256], &[16, 64, 256]];
    /// The most work for the runs of each stage. Guarded equations need the most states.
    pub const RUN_BUDGETS: [u64; STAGES] = [40 * MILLI, 60 * MILLI, 400 * MILLI, 200 * MILLI, 100 * MILLI];
    /// An equation between words this wide is beyond inductive clauses.
    pub const WIDE: usize = 8;
    /// The work to make a candidate hold in a frame. It doubles each time that it runs out.
    pub const FIRST_CANDIDATE_BUDGET: u64 = 8 * MILLI;
    /// Asking whether the relations are a proof is worth this much, since a yes ends the run.
    pub const LEAST_CLOSING_BUDGET: u64 = 150 * MILLI;
    /// The most work for one bit of a relation.
    pub const PATIENCE: u64 = 200 * MILLI;
    /// A side question, such as whether a relation is new, is not worth more.
    pub const CHECK_BUDGET: u64 = 5 * MILLI;
}

pub mod shares {
    use crate::base::meter::MILLI;

    /// Each part of the guess gets as much as blocking until it has had this, and a third from then on.
    pub const EQUAL_UP_TO: u64 = 1_000 * MILLI;
    /// Looking for an invariant inside the last frame gets one part in this many.
    pub const PROMOTION_SHARE: u64 = 10;
}

pub mod stall {
    /// The most lemmas to look at, from the last frames.
    pub const MOST_LEMMAS: usize = 2_000;
}

pub mod block {
    /// An obligation that has been tried this often is dropped. It comes back if it still matters.
    pub const MOST_TRIES: f32 = 20.0;
    /// A query that is cut shorter than this is mostly repeated.
    pub const LEAST_BUDGET: u64 = 5_000_000;
    /// An obligation that is blocked for a frame is forgiven this much of its tries.
    pub const TRIES_DECAY: f32 = 0.6;
}

pub mod generalise {
    /// A query of generalisation is hard once it takes this, and a sixteenth of the work so far.
    pub const LEAST_PATIENCE: u64 = 20_000_000;
    /// The search for siblings goes past this many in a row that do not hold, once one has held.
    pub const MOST_MISSES: usize = 2;
    /// The last hundred lemmas or so decide which literals are kept.
    pub const ACTIVITY_DECAY: f32 = 0.99;
}

pub mod lazy {
    /// Where so many percent of the clauses need a relation or a distance, a run without them is unlikely to keep up.
    pub const WORD_LEMMA_PERCENT: usize = 15;
}

pub mod obstacles {
    /// Past this many lemmas, everything is forgotten.
    pub const LONGEST_LOG: usize = 200_000;
}

pub mod push {
    /// A lemma that is this hard to push stays where it is.
    pub const PUSH_BUDGET: u64 = 200_000_000;
    /// A question about seeds that takes longer is left to the frames.
    pub const SEED_BUDGET: u64 = 50_000_000;
}

pub mod siblings {
    /// In a narrower word, a clause is rarely true of the other bits.
    pub const NARROWEST: usize = 6;
    /// Each shift is a query.
    pub const MOST_SHIFTS: usize = 256;
    /// Each new lemma is compared with so many recent ones.
    pub const REMEMBERED: usize = 256;
}

pub mod lor_ic {
    use crate::base::meter::MILLI;
    use crate::base::tuning::Threshold;

    /// Blocking stops this often, at least, to give the guess its turn.
    pub const SHORTEST_SLICE: u64 = 10 * MILLI;
    /// And this often at the most, since each stop costs the queue its momentum.
    pub const LONGEST_SLICE: u64 = 200 * MILLI;
    /// A model that takes less than this is solved before the search for relations is set up. Most of the hunt's would be.
    pub const TRIVIAL: Threshold<u64> = Threshold { shipped: 2 * MILLI, small: MILLI / 10 };
    /// A run that ends sooner gains nothing from proving some properties early.
    pub const FIRST_PARTIAL_CLAIM: u64 = 300 * MILLI;
    /// With nothing left to guess, a run that is stuck in single queries is charged this many times its work.
    pub const STUCK_CHARGE: u64 = 6;
    /// A slice with fewer queries was spent on hard ones.
    pub const FEW_QUERIES: usize = 8;
}

pub mod pc_lor {
    /// Each candidate is a query.
    pub const MAX_CANDIDATES: usize = 100_000;
}

pub mod simulation {
    use crate::base::meter::MILLI;

    /// Runs start this short and double, so that shallow failures give short traces.
    pub const FIRST_RUN: usize = 32;
    /// A reset every hundred steps or so would keep a run from ever filling a long pipeline.
    pub const UNDISTURBED_LANES: u64 = 0xfff0_fff0_ff00_ff00;
    /// Nobody reads a longer trace.
    pub const LONGEST_RUN: usize = 16_384;
    /// The most input bits to record in one run, for each lane.
    pub const MOST_RECORDED: usize = 4_000_000;
    /// Before simplification it has this much work for each node, and so many times more on a miter.
    pub const EARLY_NODE_BUDGET: u64 = 250;
    pub const EARLY_MITER_FACTOR: u64 = 16;
    /// What simulation finds, it finds early.
    pub const BUDGET: u64 = 1_000 * MILLI;
}

pub mod sieve {
    use crate::base::meter::MILLI;

    /// With fewer properties, the other engines can afford to start again after each failure.
    pub const FEWEST_PROPERTIES: usize = 32;
    /// Its induction is for circuits with at most so many nodes for each property.
    pub const NODES_FOR_A_PROPERTY: usize = 100;
    /// The steps of its bounded search and of its induction. Few assertions span more.
    pub const STEPS: usize = 10;
    /// Its random runs grow to so many times the length of the last that has caught anything.
    pub const PATIENCE: usize = 4;
    /// The work that a search starts with for each property, and the work that each result earns it.
    pub const PROPERTY_WORK: u64 = 2 * MILLI;
    pub const EARNED_WORK: u64 = 5 * MILLI;
    /// A query that takes more work is left to the other engines.
    pub const QUERY_WORK: u64 = 10 * MILLI;
    /// The properties of one check of its proofs, whose solver propagates through all their logic.
    pub const CHECKED_TOGETHER: usize = 50;
}

pub mod guarantees {
    use crate::base::meter::MILLI;

    /// The work for PQE beside a module's step. The short clauses come first.
    pub const BUDGET: u64 = 20 * MILLI;
    /// A longer clause is no contract that anyone would write.
    pub const LONGEST: usize = 5;
}

pub mod team {
    /// Under `auto`, `lor-ic`, bounded search and the other helping engines each keep a core busy.
    pub const OTHER_CORES: usize = 3;
    /// Every run takes in every lemma, so with more of them each does little else.
    pub const MOST_RUNS: usize = 8;
}

pub mod strengthen {
    use crate::base::meter::MILLI;
    use crate::base::tuning::Threshold;

    /// Data passes a reset and a pipeline in so many steps.
    pub const STEPS: usize = 48;
    /// Runs that are slow to keep their constraints end sooner.
    pub const RUN_BUDGET: u64 = 30 * MILLI;
    /// An operand is a register, or that behind two multiplexers.
    pub const DEEPEST_OPERAND: usize = 4;
    /// What is left of the properties once the copies are one must be this easy, since the check asks it again.
    pub const REST_BUDGET: u64 = 5 * MILLI;
    /// With fewer gates that are there twice, in all and for each equality, a solver needs no help.
    /// The hunt's models have few.
    pub const FEWEST_TWINS: Threshold<usize> = Threshold { shipped: 200, small: 1 };
    pub const FEWEST_TWINS_FOR_A_PAIR: Threshold<usize> = Threshold { shipped: 8, small: 0 };
}

pub mod waypoints {
    /// The work of the first search, for each node. Most of what it can find comes within this.
    pub const NODE_BUDGET: u64 = 8_000;
    /// Each search has this part more than the last, and there are so many.
    pub const GROWTH: u64 = 8;
    pub const ATTEMPTS: u64 = 24;
    /// A search also ends once its waypoints take so many bytes.
    pub const MOST_STORED: usize = 1 << 27;
    /// Random inputs soon drive a design into a trap or an error state, so runs are short.
    pub const RUN: usize = 12;
    /// So many lanes start from reset.
    pub const FRESH_LANES: usize = 4;
    /// Before a reset has taken effect, latches have values that mean nothing.
    pub const SETTLING_STEPS: usize = 4;
    /// Random runs go first, and change the easy latches for less than a probe.
    pub const FIRST_STEPS: u64 = 24;
    /// With fewer lanes that keep the constraints, on average, the runs get nowhere.
    pub const FEWEST_LANES: u64 = 32;
    /// A new waypoint counts as tried so often, or it would take all the lanes of a round.
    pub const PRIOR_STARTS: u64 = 4;
    /// The work of a probe, for each node, which is about six steps of a processor. With less logic it has this many.
    pub const PROBE_NODE_BUDGET: u64 = 1_000;
    pub const PROBE_STEPS: usize = 12;
    /// If it has found nothing in so many, its waypoint is likely a trap.
    pub const BARREN_STEPS: usize = 5;
}

pub mod gate_abstraction {
    use crate::base::meter::MILLI;
    use crate::base::tuning::Threshold;

    /// With fewer properties, or nodes, the other engines can afford their whole cones.
    pub const FEWEST_PROPERTIES: Threshold<usize> = Threshold { shipped: 8, small: 1 };
    pub const FEWEST_NODES: Threshold<usize> = Threshold { shipped: 10_000, small: 0 };
    /// The work that each property gets before any gets more.
    pub const FIRST_BUDGET: u64 = 100 * MILLI;
    /// The tasks start after so much work with no verdict, or after this part of the work up to the last one.
    pub const LEAD: u64 = 12 * FIRST_BUDGET;
    pub const LEAD_SHARE: u64 = 3;
    /// The advice is on so many open properties, and names so many registers for each.
    pub const ADVISED: usize = 3;
    /// Bounded search looks at so many steps before induction is first tried: a reset, a cause and its effect.
    pub const FIRST_STEPS: usize = 3;
    /// With a node whose value a failure rests on, about so many of those that it reads go on trial.
    pub const NODES_AHEAD: usize = 16;
    /// Random runs of so many steps say which values are usual.
    pub const SAMPLED_STEPS: usize = 48;
    /// A trial counts as so far if its value is its only one in random runs, and else as 1. The assumptions lie further.
    pub const IDLE_DISTANCE: usize = 3;
    pub const ASSUMPTION_DISTANCE: usize = 8;
    /// They count as near a failure if one of their last so many nodes is among its causes.
    pub const ASSUMED_NODES: usize = 50;
    /// After so many models for one step, nodes go on trial that lie one further than the nearest.
    pub const MODELS_FOR_A_DISTANCE: usize = 4;
    /// One model in so many puts on trial what others like it would, such as the other bits of a word.
    pub const MODELS_FOR_ALL_CAUSES: usize = 8;
    /// With so many nodes on trial, beyond as many as are kept, the next step has a fresh solver.
    pub const CLUTTER: usize = 500;
    /// Logic counts as inner if it has at most so many gates, and reads so many leaves that an abstraction lacks.
    pub const INNER_NODES: usize = 500;
    pub const INNER_LEAVES: usize = 1;
    /// A deep failure is first refuted in its last few steps, unless that takes more models. The search from any state has as many.
    pub const LAST_STEPS: usize = 3;
    pub const MODELS_FOR_AN_END: usize = 16;
    /// The search from any state gets this part of a turn. Where it fails, it mostly does so at once.
    pub const LOCAL_SHARE: u64 = 3;
    /// The gates behind the cut wires that are searched for a way back to the kept latches.
    pub const FEEDBACK_NODES: usize = 2_000;
    /// An assertion that is open after a search of so many steps has its antecedent tried.
    pub const MANY_STEPS: usize = 24;
}
