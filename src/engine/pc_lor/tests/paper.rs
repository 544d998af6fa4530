//! Lemma 1, and each place where the paper as printed goes wrong.

use super::*;

const CUT: &[&str] = &["between: [n, k]"];

/// Two copies of a shift register of three bits, and the property that their last bits agree.
fn shift_twins() -> Sketch {
    let mut sketch = Sketch::default();
    let x = sketch.input("x");
    let [n, k] = ["n", "k"].map(|copy| {
        (0..3).fold(x, |previous, index| {
            let register = sketch.register(&format!("{copy}.s{index}"));
            sketch.drive(register, previous);
            register
        })
    });
    let differ = sketch.circuit.aig.xor(n, k);
    sketch.bad("same", differ);
    sketch
}

#[test]
fn lemma_1_equal_states_make_up_for_equal_inputs() {
    let sketch = shift_twins();
    let equal: States = (0..8).map(|half| half | half << 3).collect();
    with_context(&sketch, CUT, |context| {
        let mut engine = PcLor::new(context);
        engine.open_frame();
        engine.pqe(1, &engine.transition.wires.clone().collect::<Vec<_>>());
        let real = image(&sketch.circuit, &engine.states(0));
        let relaxed = engine.relaxed_image(1, &engine.states(0));
        assert!(real.is_subset(&equal) && !relaxed.is_subset(&equal), "item a");
        assert!(relaxed.iter().all(|state| state >> 1 & 3 == state >> 4 & 3), "item b");
        let first_bits = [0, 3].map(|index| sketch.circuit.latches[index].signal);
        let mut mentioned = engine.frames.formula(1).flat_map(Lemma::cube);
        assert!(
            mentioned.all(|signal| first_bits.contains(&signal.positive())),
            "so PQE alone omits the rest"
        );
        assert_eq!(&equal & &relaxed, real, "item c");
    });
    with_context(&sketch, CUT, |context| {
        let mut engine = PcLor::new(context);
        (0..2).for_each(|_| assert!(engine.round().is_none()));
        assert_eq!((engine.states(1), engine.fin_touch(2)), (equal, Some(2)));
        assert!(engine.frames.stats().iter().all(|frame| frame.from_guess == frame.size()));
    });
}

#[test]
fn the_third_co_condition_cannot_hold_for_the_relaxed_relation() {
    let sketch = Sketch::twins(&["n", "k"]);
    with_context(&sketch, CUT, |context| {
        let mut engine = PcLor::new(context);
        assert!(engine.round().is_none());
        // As printed, the one initial state would have to go.
        assert!(!engine.relaxed_image(1, &engine.states(0)).is_subset(&engine.states(1)));
        assert!(image(&sketch.circuit, &engine.states(0)).is_subset(&engine.states(1)));
    });
}

#[test]
fn pqe_alone_may_leave_in_the_state_that_caused_the_relaxation() {
    let is_stuck_as_printed = |context: Context<'_>| {
        let mut engine = PcLor::new(context);
        if has_bad(context.problem.circuit, &engine.states(0)) || engine.round().is_some() {
            return false;
        }
        engine.open_frame();
        engine.states(2).into_iter().any(|number| {
            let state = engine.cube_of(number);
            let dropped = engine.relax(2, &state);
            engine.pqe(2, &dropped);
            let is_stuck = !dropped.is_empty() && engine.queries.admits(2, &state);
            if is_stuck {
                assert!(engine.relax(2, &state).is_empty(), "the printed loop has nothing more to try");
                engine.exclude(2, &state);
                assert!(!engine.states(2).contains(&number));
            }
            is_stuck
        })
    };
    assert!((1..100).any(|seed| with_context(&random_system(seed).0, &[], is_stuck_as_printed)));
}

#[test]
fn the_trace_of_rem_bad_st_is_not_a_counterexample() {
    let has_false_step = |seed| {
        let (sketch, _) = random_system(seed);
        let cex = with_context(&sketch, &["between: [a, b]"], |context| {
            let mut engine = PcLor::new(context);
            (0..4).find_map(|_| (!has_bad(&sketch.circuit, &engine.states(0))).then(|| engine.round())?)
        });
        let states: Vec<u32> =
            cex.iter().flatten().map(|state| number(state.iter().map(|bit| !bit.is_negated()))).collect();
        let is_false =
            states.windows(2).any(|pair| !image(&sketch.circuit, &[pair[1]].into()).contains(&pair[0]));
        let real = || with_context(&sketch, &["between: [a, b]"], run);
        is_false && matches!(real(), Conclusion::Failed(trace) if replays(&sketch.circuit, &trace))
    };
    assert!((0..300).any(has_false_step));
}

/// One register, which is 0 at step 0 and then 1 for good.
fn one_shot() -> (Sketch, Signal) {
    let mut sketch = Sketch::default();
    let started = sketch.register("started");
    sketch.drive(started, Signal::TRUE);
    (sketch, started)
}

#[test]
fn step_0_is_checked_first() {
    let (mut sketch, started) = one_shot();
    sketch.bad("p", !started);
    let as_printed = with_context(&sketch, &[], |context| PcLor::new(context).round());
    assert_eq!(as_printed, Some(vec![vec![!started]; 2]), "a failure at step 1, where there is none");
    assert!(matches!(with_context(&sketch, &[], run), Conclusion::Failed(trace) if trace.inputs.len() == 1));
}

#[test]
fn constraints_hold_at_the_failing_step_and_not_after_it() {
    let (mut sketch, started) = one_shot();
    let (x, late) = (sketch.input("x"), sketch.register("late"));
    sketch.drive(late, started);
    let bad = sketch.circuit.aig.and(started, x);
    sketch.bad("p", bad);
    sketch.circuit.constraints = vec![!late];
    assert!(
        matches!(with_context(&sketch, &[], run), Conclusion::Failed(trace) if replays(&sketch.circuit, &trace))
    );
    sketch.circuit.constraints = vec![!bad];
    assert!(matches!(with_context(&sketch, &[], run), Conclusion::Proved(_)));
}

#[test]
fn a_state_that_breaks_the_constraints_can_still_stutter() {
    let (mut sketch, started) = one_shot();
    sketch.bad("p", started);
    sketch.circuit.constraints.push(!started);
    assert_eq!(moves(&sketch.circuit, 1).count(), 0);
    with_context(&sketch, &[], |context| {
        let mut engine = PcLor::new(context);
        engine.open_frame();
        assert_eq!(engine.relaxed_image(1, &[1].into()), [1].into());
    });
}

#[test]
fn fin_rlx_relaxes_the_last_step_and_fin_touch_starts_at_1() {
    // H_1 is I here. There is no H_{-1} for the printed m = 0.
    let mut sketch = Sketch::default();
    let stuck = sketch.register("stuck");
    sketch.bad("p", stuck);
    with_context(&sketch, &[], |context| {
        let mut engine = PcLor::new(context);
        assert!(engine.round().is_none());
        assert_eq!(engine.fin_touch(1), Some(1));
        // The printed FinRlx relaxes a step k that it never defines. Only step j can exclude this state.
        engine.open_frame();
        let before: Vec<usize> = engine.steps.iter().map(|step| step.kept.len()).collect();
        assert!(engine.queries.bad_state(2).is_some());
        engine.fin_rlx(2);
        assert!(engine.steps[0].kept.len() == before[0] && engine.steps[1].kept.len() < before[1]);
    });
}

#[test]
fn the_search_for_a_bad_state_must_stay_inside_the_guess() {
    with_context(&Sketch::twins(&["n", "k"]), CUT, |context| {
        let mut engine = PcLor::new(context);
        engine.open_frame();
        engine.educated_guess(1);
        // Line 5 of Figure 3 leaves H_j out, and would take this relaxed step for a counterexample.
        assert!(has_bad(context.problem.circuit, &engine.relaxed_image(1, &engine.states(0))));
        assert!(engine.rem_bad_st(1).is_none());
    });
}
