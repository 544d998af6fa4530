//! Random systems of up to 10 state bits, whose states can be listed.

use super::*;

fn assert_frames_meet_the_paper(engine: &PcLor<'_>) -> usize {
    let circuit = engine.context.problem.circuit;
    let (mut reached, mut only_relaxed) = (engine.states(0), 0);
    for k in 1..=engine.frames.top() {
        let (before, formula) = (engine.states(k - 1), engine.states(k));
        let relaxed = engine.relaxed_image(k, &reached);
        reached = image(circuit, &reached);
        assert!(reached.is_subset(&formula), "a boundary formula holds where the real system gets");
        assert!((&relaxed - &reached).is_disjoint(&formula), "and fails where only the relaxed one does");
        assert_eq!(&relaxed & &formula, reached, "Proposition 3, by induction over k");
        assert!(engine.states(0).is_subset(&formula), "first CO condition");
        assert!(!has_bad(circuit, &formula), "second CO condition");
        assert!(image(circuit, &before).is_subset(&formula), "third CO condition");
        assert!(before.is_subset(&formula), "fourth CO condition");
        only_relaxed += relaxed.len() - reached.len();
    }
    only_relaxed
}

#[test]
fn every_frame_is_a_boundary_formula_and_meets_the_co_conditions() {
    let mut only_relaxed = 0;
    for seed in 0..300 {
        let (sketch, entries) = random_system(seed);
        with_context(&sketch, entries, |context| {
            let mut engine = PcLor::new(context);
            while !has_bad(&sketch.circuit, &engine.states(0)) && engine.round().is_none() {
                only_relaxed += assert_frames_meet_the_paper(&engine);
                let j = engine.frames.top();
                let invariant = engine.fin_touch(j);
                assert_eq!(invariant, (1..=j).find(|&m| engine.states(m) == engine.states(m - 1)));
                if invariant.is_some() {
                    break;
                }
            }
        });
    }
    assert!(only_relaxed > 1000, "{only_relaxed}");
}

#[test]
fn verdicts_agree_with_explicit_search_and_traces_replay() {
    let (mut proved, mut deep) = (0, 0);
    for seed in 1000..1600 {
        let (sketch, entries) = random_system(seed);
        let circuit = &sketch.circuit;
        let initial = with_context(&sketch, entries, |context| PcLor::new(context).states(0));
        let grow = |states: &States| Some(image(circuit, states)).filter(|more| more != states);
        let first_failure =
            std::iter::successors(Some(initial), grow).position(|states| has_bad(circuit, &states));
        match with_context(&sketch, entries, run) {
            Conclusion::Proved(_) if first_failure.is_none() => proved += 1,
            Conclusion::Failed(trace) if Some(trace.inputs.len() - 1) == first_failure => {
                assert!(replays(circuit, &trace), "seed {seed}");
                deep += usize::from(trace.inputs.len() > 2);
            }
            other => panic!("seed {seed}: {other:?}, and the first failure is at {first_failure:?}"),
        }
    }
    assert!(proved > 100 && deep > 20, "{proved} {deep}");
}
