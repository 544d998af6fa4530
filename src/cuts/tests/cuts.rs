//! What each kind of cut disconnects, that R makes up for it, and which cuts lor chooses.

use super::Sketch;
use crate::base::Rng;
use crate::circuit::{Circuit, Signal};
use crate::cuts::{Plan, Relaxed, cut};

fn relax(sketch: &Sketch, entries: &[&str]) -> Relaxed {
    cut(&sketch.circuit, &sketch.plan(entries).unwrap().boundaries.iter().collect::<Vec<_>>())
}

fn roots(circuit: &Circuit) -> impl Iterator<Item = Signal> {
    let next = circuit.latches.iter().map(|latch| latch.next);
    next.chain(circuit.bads.iter().chain(&circuit.constraints).copied())
}

/// For each latch, then each property: whether it reads the free end of a wire.
fn affected(relaxed: &Relaxed) -> Vec<bool> {
    let reads_free = |root| {
        let cone = relaxed.circuit.aig.cone([root]);
        relaxed.wires.iter().any(|wire| cone.contains(&wire.free.node()))
    };
    roots(&relaxed.circuit).map(reads_free).collect()
}

/// `a` and `b` follow `x`, `c` follows `a.q`, `d` follows `c.q`, and the property reads `a.r`.
fn chain() -> Sketch {
    let mut sketch = Sketch::default();
    let x = sketch.input("x");
    let (r, q) = sketch.toggle("a", x);
    sketch.toggle("b", x);
    let (_, q) = sketch.toggle("c", q);
    sketch.toggle("d", q);
    sketch.bad("p", r);
    sketch
}

#[test]
fn each_cut_reaches_its_own_readers_only() {
    let sketch = chain();
    for (entry, wires, expected) in [
        ("instance: b", 1, [0, 1, 0, 0, 0]),
        ("instance: a", 1, [1, 0, 1, 1, 0]),
        ("{instance: a, ports: outputs}", 1, [0, 0, 1, 1, 0]),
        ("{instance: c, ports: all}", 2, [0, 0, 1, 1, 0]),
        ("{instance: c, ports: [q]}", 1, [0, 0, 0, 1, 0]),
        ("{instance: d, ports: [d]}", 1, [0, 0, 0, 1, 0]),
        ("between: [a, b]", 2, [1, 1, 1, 1, 0]),
        ("between: [c, d]", 1, [0, 0, 0, 1, 0]),
        ("signals: x", 1, [1, 1, 1, 1, 0]),
        ("signals: a.r", 1, [1, 0, 1, 1, 1]),
        ("module: toggle", 4, [1, 1, 1, 1, 0]),
    ] {
        let relaxed = relax(&sketch, &[entry]);
        assert_eq!(
            (relaxed.wires.len(), affected(&relaxed)),
            (wires, expected.map(|bit| bit == 1).into()),
            "{entry}"
        );
    }
}

#[test]
fn a_bare_model_is_cut_at_its_aliases_or_else_at_its_leaves() {
    let mut sketch = chain();
    sketch.model.instances.clear();
    assert_eq!(relax(&sketch, &["{instance: c, ports: [d]}"]).wires.len(), 1);
    assert_eq!(
        affected(&relax(&sketch, &["{instance: a, ports: outputs}"])),
        [false, false, true, true, true]
    );
    sketch.circuit.words.retain(|word| word.kind != crate::circuit::WordKind::Wire);
    assert_eq!(relax(&sketch, &["instance: c"]).wires.len(), 2);
    assert_eq!(affected(&relax(&sketch, &["{instance: b, ports: [x]}"])), [false, true, false, false, false]);
}

/// Toggles in a random tree, each driven by a gate over earlier signals.
fn random_design(rng: &mut Rng) -> (Sketch, Vec<String>) {
    let mut sketch = Sketch::default();
    let mut signals = vec![sketch.input("x"), sketch.input("y"), sketch.register("own")];
    let mut gate = |sketch: &mut Sketch, signals: &[Signal]| {
        let [a, b] = [(); 2].map(|()| signals[rng.below(signals.len())] ^ rng.flip());
        sketch.circuit.aig.and(a, b)
    };
    let mut paths: Vec<String> = Vec::new();
    for index in 0..6 {
        paths.push(if index % 2 == 1 {
            format!("{}.u", paths[index / 2]) + &index.to_string()
        } else {
            format!("u{index}")
        });
        let d = gate(&mut sketch, &signals);
        signals.extend(<[Signal; 2]>::from(sketch.toggle(&paths[index], d)));
    }
    let [next, bad, constraint] = [(); 3].map(|()| gate(&mut sketch, &signals));
    sketch.drive(signals[2], next);
    sketch.bad("p", bad);
    sketch.circuit.constraints.push(constraint);
    (sketch, paths)
}

fn assert_r_makes_up_for_the_cut(old: &Circuit, relaxed: &Relaxed, rng: &mut Rng) {
    let free = relaxed.wires.iter().map(|wire| &wire.free);
    assert!(relaxed.circuit.inputs.iter().eq(old.inputs.iter().chain(free)));
    let mut values: Vec<u64> = (0..relaxed.circuit.aig.size()).map(|_| rng.word()).collect();
    old.aig.simulate(&mut values);
    relaxed.wires.iter().for_each(|wire| values[wire.free.node()] = wire.driver.pattern(&values));
    relaxed.circuit.aig.simulate(&mut values);
    assert!(roots(old).zip(roots(&relaxed.circuit)).all(|(a, b)| a.pattern(&values) == b.pattern(&values)));
}

#[test]
fn the_relaxed_system_with_r_is_the_real_one_and_restoring_ends_at_it() {
    for seed in 0..1000 {
        let rng = &mut Rng::new(seed);
        let (mut sketch, mut paths) = random_design(rng);
        if rng.flip() {
            sketch.model.instances.clear();
        }
        let mut plan = sketch.plan(&[]).unwrap();
        plan.boundaries.truncate(rng.below(3));
        for _ in 0..3 {
            rng.shuffle(&mut paths);
            let entry = match rng.below(6) {
                0 => format!("between: [{}, {}]", paths[0], paths[1]),
                1 => format!("between: [top, {}]", paths[0]),
                2 => format!("signals: {}.{}", paths[0], ["d", "q", "r"][rng.below(3)]),
                ports => {
                    format!("{{instance: {}, ports: {}}}", paths[0], ["inputs", "outputs", "all"][ports - 3])
                }
            };
            plan.boundaries.extend(sketch.plan(&[&entry]).unwrap().boundaries);
        }
        // As after a simplification, some bits are gone, constant, or merged with others.
        for _ in 0..rng.below(4) {
            let (word, node) = (rng.below(sketch.circuit.words.len()), rng.below(sketch.circuit.aig.size()));
            sketch.circuit.words[word].bits[0] = rng.flip().then(|| Signal::of_node(node) ^ rng.flip());
        }
        let mut relaxed = cut(&sketch.circuit, &plan.boundaries.iter().collect::<Vec<_>>());
        while !relaxed.wires.is_empty() {
            assert_r_makes_up_for_the_cut(&sketch.circuit, &relaxed, rng);
            relaxed = relaxed.restore(&[rng.below(relaxed.wires.len())]);
        }
        assert!(roots(&relaxed.circuit).eq(roots(&sketch.circuit)));
    }
}

#[test]
fn logic_that_many_instances_share_is_not_copied_for_each() {
    let mut sketch = Sketch::default();
    let inputs: Vec<Signal> = (0..50).map(|index| sketch.input(&format!("x{index}"))).collect();
    let shared =
        (0..50_000).fold(Signal::FALSE, |sum, index| sketch.circuit.aig.xor(sum, inputs[index % 50]));
    for index in 0..200 {
        let register = sketch.register(&format!("u{index}.r"));
        sketch.drive(register, shared);
    }
    assert!(relax(&sketch, &["instance: 'u*'"]).circuit.aig.size() < 6 * sketch.circuit.aig.size());
}

/// The names of the registers on each side of the first boundary.
fn first_sides(sketch: &Sketch, plan: &Plan) -> Vec<String> {
    let name = |&word: &usize| sketch.circuit.words[word].name.clone().unwrap_or(word.to_string());
    plan.boundaries[0].sides.iter().map(|side| side.iter().map(name).collect::<Vec<_>>().join(" ")).collect()
}

#[test]
fn the_sides_are_the_neighbours_across_the_cut_and_the_relays_between() {
    let mut sketch = Sketch::default();
    let mut signal = sketch.input("x");
    for path in ["a", "b", "c", "d", "e"] {
        signal = sketch.toggle(path, signal).0;
    }
    for (entry, sides) in [
        ("instance: c", &["c.r", "b.r", "d.r"][..]),
        ("signals: d.d", &["c.r", "d.r"]),
        ("between: [a, d]", &["a.r", "d.r", "b.r c.r"]),
    ] {
        assert_eq!(first_sides(&sketch, &sketch.plan(&[entry]).unwrap()), sides);
    }
    assert_eq!(affected(&relax(&sketch, &["between: [a, d]"])), [false, false, false, true, false]);
}

#[test]
fn the_chosen_cuts_start_at_the_property_and_stay_few() {
    let mut sketch = Sketch::default();
    let mut noise = sketch.input("x");
    for index in 0..500 {
        noise = sketch.toggle(&format!("noise{index}"), noise).0;
    }
    let (checked, own) = (sketch.toggle("checker", noise).0, sketch.register("own"));
    let (next, differ) = (sketch.circuit.aig.xor(own, noise), sketch.circuit.aig.xor(own, checked));
    sketch.drive(own, next);
    sketch.bad("same", differ);
    let plan = sketch.plan(&[]).unwrap();
    assert_eq!(
        (first_sides(&sketch, &plan), plan.boundaries.len()),
        (vec!["own".into(), "checker.r".into()], 32)
    );
}

#[test]
fn with_no_names_the_structure_gives_the_cuts() {
    let mut sketch = Sketch::twins(&["n", "k"]);
    sketch.model.instances.clear();
    sketch.circuit.words.iter_mut().for_each(|word| word.name = None);
    let plan = sketch.plan(&[]).unwrap();
    assert_eq!(plan.boundaries[0].name, "part 1 <-> part 2");
    assert_eq!(affected(&cut(&sketch.circuit, &[&plan.boundaries[0]])), [true, true, false]);
}
