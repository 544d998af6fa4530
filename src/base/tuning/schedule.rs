//! The tuning values of the scheduler.

pub mod pool {
    use crate::base::meter::MILLI;

    /// Turns grow with the run, up to this much work, since each change of engine empties the caches.
    pub const LONGEST_TURN: u64 = 100 * MILLI;
    /// A block of so many bytes goes back to the system when it is freed.
    pub const MAPPED_BYTES: i32 = 1 << 20;
    /// Three times the weight of a main task.
    pub const GRANTED_WEIGHT: u64 = 36;
    /// Tasks beside the main one that prove nothing still get a twelfth of its work.
    pub const LEAST_WEIGHT: u64 = 1;
    /// An engine that is advancing gets as much as the four others that may have a full share.
    pub const EARNED_WEIGHT: u64 = 48;
}

pub mod portfolio {
    use crate::base::meter::MILLI;

    /// Most relations are found sooner, and they tell the user why a design is right, which a diagram does not.
    pub const DIAGRAM_DELAY: u64 = 150 * MILLI;
    /// The weight of an engine that gets a full share. It divides by 2, 3, 4 and 6.
    pub const FULL_WEIGHT: u64 = 12;
    /// Up to the user's depth, induction has three quarters of its task's work.
    pub const EARLY_INDUCTION_WEIGHT: u64 = 36;
    /// A stronger goal is only tried where it makes every query much easier.
    pub const STRENGTHENED_WEIGHT: u64 = 96;
    /// Induction has a full share for this much more work for each node: what its first few depths take.
    pub const INDUCTION_NODE_SPRINT: u64 = 16_000;
    /// Where IC3 is slow, the search from waypoints gets so many percent of what bounded search does.
    pub const WAYPOINT_PERCENT: u64 = 40;
    /// It is for bugs that the other engines do not find at once.
    pub const WAYPOINT_DELAY: u64 = 100 * MILLI;
    /// In a smaller circuit they get deep enough.
    pub const FEWEST_WAYPOINT_NODES: usize = 10_000;
    /// A task beside the main one is small, so what its helping engines find, they find that much sooner.
    pub const SPRINT_DIVISOR: u64 = 8;
}

pub mod task {
    use crate::base::meter::MILLI;

    /// Most tasks that are easy end within this, so each gets it before any gets more.
    pub const FIRST_ALLOWANCE: u64 = 300 * MILLI;
    /// The least allowance of a side task on a whole cone, for each node of the design: a few times what starting it takes.
    pub const CONE_NODE_ALLOWANCE: u64 = 5_000;
    /// A task that needs new contracts more often is learning its neighbour clause by clause, and had better
    /// take it in.
    pub const CONTRACT_ROUNDS: usize = 4;
}

pub mod grouping {
    use crate::base::meter::MILLI;

    /// The weight of a main task. The others are relative to it.
    pub const MAIN_WEIGHT: u64 = 12;
    /// A check all but always passes, and ends some task. The searches go on only in case it is very slow.
    pub const CHECK_WEIGHT: u64 = 192;
    /// The weight of a main task while induction is tried up to the user's depth. It nearly always succeeds.
    pub const INDUCTION_WEIGHT: u64 = 480;
    /// The slowest induction on a bus core takes half of this, and would lose its work if its task were divided.
    pub const INDUCTION_PATIENCE: u64 = 40_000 * MILLI;
    /// With a depth, a component that has so much of the state takes in the others.
    pub const WHOLE_PERCENT: usize = 75;
    /// Tasks beside the main one get half as much as it.
    pub const SIDE_WEIGHT: u64 = 6;
    /// A main task that ends sooner needs no help. In a design of modules, it is the one that waits.
    pub const SIDE_DELAY: u64 = 100 * MILLI;
    /// With one property, the main task already tries localisation, so cuts seldom add anything.
    pub const LONE_WEIGHT: u64 = 1;
    /// For the same reason they start late.
    pub const LONE_DELAY: u64 = 1_000 * MILLI;
    /// With so many groups, each of at most that fraction of the design, it counts as made of modules.
    pub const FEWEST_GROUPS: usize = 3;
    /// There, each group may take about what a relation between two counters does before the main task gets
    /// its share back.
    pub const GRANT: u64 = 1_000 * MILLI;
    /// If so many groups have not yielded a proof, more will not.
    pub const MOST_GRANTS: usize = 12;
}

pub mod scoping {
    use crate::base::tuning::Threshold;

    /// Constraints are left out, at the risk of a false trace, if that leaves fewer than so many percent of the latches.
    /// The hunt takes any chance to.
    pub const NARROW_PERCENT: Threshold<usize> = Threshold { shipped: 85, small: 101 };
}

pub mod running {
    /// So many tasks for each core are under way whatever their size: a main one, and two beside it.
    pub const FEWEST_LIVE: usize = 3;
    /// Each task that is under way has a few threads and solvers. More wait their turn.
    pub const MOST_LIVE: usize = 64;
    /// The same, for the sum of their circuits.
    pub const MOST_NODES: usize = 500_000;
    /// The work of cutting a system out of the design, for each node.
    pub const NODE_WORK: u64 = 150;
    /// Each proved goal that is assumed is in every query.
    pub const MOST_ASSUMED: usize = 300;
    /// A reset and `$past` need so many latches in a design that has none of its own.
    pub const MOST_FLAGS: usize = 2;
    /// Each seed costs every prover a query.
    pub const MOST_SEEDS: usize = 3_000;
}

pub mod shedding {
    use crate::base::tuning::Threshold;

    /// The memory for the design and one core's engines at the start. With the allocator's waste it stays within 1 GiB.
    pub const FIRST_BYTES: Threshold<usize> = Threshold { shipped: 600 << 20, small: 0 };
    /// In a larger design the engines get this part of what it holds.
    pub const DESIGN_SHARE: Threshold<usize> = Threshold { shipped: 2, small: usize::MAX };
    /// What a task's copy of its circuit takes for each node.
    pub const NODE_BYTES: usize = 120;
    /// The engines earn a byte more with so much work: about 100 MiB in a minute.
    pub const WORK_FOR_A_BYTE: u64 = 500;
}

pub mod events {
    use crate::base::meter::MILLI;

    /// A contract that takes longer is most likely false beyond the reach of the samples.
    pub const CONTRACT_PATIENCE: u64 = 3_000 * MILLI;
    /// A task that has to start again gets so many times its work, so at most a quarter of the work is
    /// repeated.
    pub const GROWTH: u64 = 4;
    /// With more open goals than this, one is likely to be much harder than the rest.
    pub const FEW_GOALS: usize = 3;
    /// So they get tasks of their own after this much work.
    pub const PATIENCE_WITH_MANY: u64 = 250 * MILLI;
    /// A few goals on the same units tend to need the same relation, which takes about a second.
    pub const PATIENCE_WITH_FEW: u64 = 2_000 * MILLI;
    /// With few goals left, the tasks beside the main one mostly repeat it. They keep their share for this much work,
    /// and each proof earns its work back.
    pub const SIDE_PATIENCE: u64 = 500 * MILLI;
}

pub mod progress {
    /// Random runs that keep finding traces go first once the other engines have had this much.
    pub const MOST_HELD: u64 = 60 * crate::base::meter::MILLI;
    /// For each step that falls, bounded search earns this much work for each node: three times what loading it takes.
    pub const STEP_CREDIT: u64 = 2_000;
    /// Most bugs that a search finds lie within so many steps. Beyond them, depth is no sign of progress.
    pub const TELLING_STEPS: usize = 32;
    /// Bounded search gets a unit of weight for each multiple of this that a query of IC3 takes.
    pub const SLOW_QUERY: u64 = 100_000;
    /// The first queries load the circuit, and say little.
    pub const FEWEST_QUERIES: u64 = 20;
    /// With this, it has as much as the two provers together.
    pub const MOST_SEARCH_WEIGHT: u64 = 24;
    /// On a circuit of so many nodes IC3 seldom gets anywhere, and it has this in any case.
    pub const LARGE_CIRCUIT: usize = 50_000;
    pub const LARGE_SEARCH_WEIGHT: u64 = 36;
}

pub mod proofs {
    use crate::base::meter::MILLI;

    /// The check of a guess may take this much, beyond a multiple of what the original took.
    pub const LEAST_PATIENCE: u64 = 500 * MILLI;
    /// The same question takes a solver a few times as long in another order.
    pub const PATIENCE_FACTOR: u64 = 4;
    /// A cache may claim any figure for the original.
    pub const MOST_RECORDED: u64 = 100_000 * MILLI;
}

pub mod traces {
    use crate::base::meter::MILLI;

    /// The work for making a trace of a task one of the design. Failing that, the task grows.
    pub const SEARCH_BUDGET: u64 = 100 * MILLI;
    /// With this more for each node of the unrolled design, a solver can assign them all a few times.
    pub const SEARCH_NODE_BUDGET: u64 = 300;
    /// Nor is it tried if the unrolled design has more nodes.
    pub const MOST_UNROLLED: usize = 3_000_000;
    /// Every engine waits meanwhile. So beyond this many nodes, each of which takes that much work, it may
    /// only cost what they have had so far.
    pub const FEWEST_UNROLLED: usize = 300_000;
    pub const UNROLLED_NODE_WORK: u64 = 1_000;
}

pub mod refine {
    use crate::base::meter::MILLI;

    /// The work for finding the neighbours that refute a trace. Failing that, all are taken to.
    pub const BUDGET: u64 = 40 * MILLI;
    /// The same, for the nodes of the unrolling.
    pub const MOST_UNROLLED: usize = 1_000_000;
    /// Trying to do without a neighbour costs a query.
    pub const MOST_MINIMISED: usize = 8;
    /// A task that is not done after so many widenings needs much of the design.
    pub const SLOW_WIDENINGS: usize = 3;
    /// Up to so many units, a task looks within its own stage of a chain first.
    pub const STAGE_UNITS: usize = 8;
}

pub mod contracts {
    use crate::base::meter::MILLI;

    /// What more neighbours keep together is no contract of a module.
    pub const MOST_UNITS: usize = 3;
    /// A longer false trace comes from counting, which a short formula on the wires does not stop.
    pub const MOST_STEPS: usize = 24;
    /// A contract must keep the goals a little past the false trace, or it only puts the failure off.
    pub const STEPS_AHEAD: usize = 2;
    /// A failure is found at once if at all, and showing that there is none is left to the task.
    pub const BUDGET: u64 = 10 * MILLI;
    /// Each contract is a task for the neighbour.
    pub const MOST_CHOSEN: usize = 12;
    /// Each is tried after every false trace.
    pub const MOST_TEMPLATES: usize = 24;
}

pub mod candidates {
    /// So many goals of a task are tried at its neighbours.
    pub const MOST_GOALS: usize = 8;
    /// The relation search is quadratic in the words of an interface, or worse.
    pub const MOST_WORDS: usize = 40;
    /// The likeliest come first.
    pub const MOST_RELATIONS: usize = 200;
    /// Over more wires, PQE spends its budget before it finds a clause.
    pub const MOST_PQE_WIRES: usize = 48;
}

pub mod reuse {
    use crate::base::meter::MILLI;

    /// Two copies of a module are most often the two sides of one relation.
    pub const FEWEST_COPIES: usize = 3;
    /// Each proof that is tried in vain costs a check.
    pub const MOST_PATTERNS: usize = 4;
    /// A leader that takes longer may be hard for a reason that its followers do not share.
    pub const PATIENCE: u64 = 2_000 * MILLI;
}

pub mod cache {
    /// A run with fewer turns, about two seconds of them, saves only at its end.
    pub const FIRST_SAVE: u64 = 256;
    /// A run that is killed loses the results of at most so many turns, or a few minutes.
    pub const LONGEST_UNSAVED: u64 = 2_048;
    /// A cache may claim any depth of induction.
    pub const MOST_DEPTH: usize = 1_000;
    /// And any length of trace.
    pub const MOST_TRACE_BITS: usize = 1 << 28;
}
