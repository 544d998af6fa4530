//! Reading a config, and finding its names in a design.

use super::Sketch;
use crate::cuts::{Config, Effort, Plan, RelationKind};

fn refusal(text: &str) -> String {
    Config::parse(text, "lor.yaml").unwrap_err().to_string()
}

fn names(plan: &Plan) -> Vec<&str> {
    plan.boundaries.iter().map(|boundary| boundary.name.as_str()).collect()
}

#[test]
fn a_fault_in_the_file_is_named_with_its_line() {
    for (text, line, cause) in [
        ("", 1, "starts with `version: 1`"),
        ("relax: []", 1, "needs the line `version: 1`"),
        ("new: 1\nversion: 2", 2, "version 2 needs a newer lor"),
        ("version: '1'", 1, "expected the version number 1, found the text `1`"),
        ("version: 1\n\nrelex: []", 3, "unknown key `relex`: did you mean `relax`?"),
        ("version: 1\nrelax: []\nrelax: []", 3, "duplicate key `relax`: it is also on line 2"),
        ("version: 1\nrelax:\n  between: [a, b]", 3, "expected a list of entries"),
        ("version: 1\nrelax:\n- instance: a\n  port: all", 4, "did you mean `ports`?"),
        ("version: 1\nrelax:\n- instance: a\n  ports: output", 4, "did you mean `outputs`?"),
        ("version: 1\nrelax:\n- instance: a\n  module: b", 4, "has `instance` already"),
        ("version: 1\nrelax:\n- signals: a\n  ports: all", 4, "`ports` goes with"),
        ("version: 1\nrelax:\n- effort: low", 3, "an entry needs one of"),
        ("version: 1\nrelax:\n- between:\n  - a\n  - 7", 5, "expected a name, found the number 7"),
        ("version: 1\nrelations: [equal,\n  liner]", 3, "did you mean `linear`?"),
        ("version: 1\nauto: yes", 2, "expected `true` or `false`"),
        ("version: 1\nrelax:\n- between: [g[0], g[1]]", 3, "in quotes"),
        ("version: 1\nrelax:\n- instance: *.fifo", 3, "in quotes"),
        ("version: 1\nrelax:\n\t- instance: a", 3, "not tabs"),
        ("version: 1\neffort: !odd low", 2, "no `!` tag"),
        ("version: 1\n---\nversion: 1", 3, "one YAML document"),
    ] {
        let error = refusal(text);
        assert!(
            error.starts_with(&format!("lor.yaml:{line}: ")) && error.contains(cause),
            "{text:?}: {error}"
        );
    }
}

#[test]
fn bombs_are_refused() {
    for depth in [40, 500_000] {
        assert!(
            refusal(&format!("version: 1\nrelax: {}{}", "[".repeat(depth), "]".repeat(depth)))
                .contains("nested")
        );
    }
    assert!(refusal(&format!("version: 1\nrelax:\n{}a", "- ".repeat(5_000))).contains("nested"));
    assert!(refusal("version: 1\nrelax: &a [*a]").contains("nested"));
    let layers: String =
        (1..12).map(|i| format!("l{i}: &l{i} [{}]\n", format!("*l{},", i - 1).repeat(9))).collect();
    assert!(refusal(&format!("version: 1\nl0: &l0 x\n{layers}")).contains("limit"));
    assert!(refusal(&format!("a: &a {}\nb: [{}]", "x".repeat(500_000), "*a,".repeat(100))).contains("limit"));
    assert!(refusal(&"#".repeat(2 << 20)).contains("at most"));
}

#[test]
fn an_unknown_name_gives_its_line_and_the_nearest() {
    let sketch = Sketch::twins(&["cpu.alu", "cpu.mul", "uart"]);
    for (entry, cause) in [
        ("between: [uart, cpu.mull]", "unknown instance `cpu.mull`: did you mean `cpu.mul`?"),
        ("instance: alu", "did you mean `cpu.alu`?"),
        ("module: togle", "did you mean `toggle`?"),
        ("signals: [uart.qq]", "did you mean `uart.q`?"),
        ("{instance: uart, ports: [dd]}", "unknown port `dd`: did you mean `d`?"),
        ("{instance: uart, properties: sane}", "did you mean `same`?"),
        ("between: [uart, uart]", "needs two or more instances"),
    ] {
        let error = sketch.plan(&["instance: uart", entry]).unwrap_err().to_string();
        assert!(error.starts_with("lor.yaml:4: ") && error.contains(cause), "{error}");
    }
}

#[test]
fn globs_arrays_and_generate_blocks_name_instances() {
    let mut sketch = Sketch::twins(&["lane[0].u", "lane[1].u", "bank[0]", "bank[1]", "bank[1].inner"]);
    for _ in ["with the hierarchy", "from dotted names"] {
        for (entry, expected) in [
            ("instance: 'lane[*].u'", &["lane[0].u", "lane[1].u"][..]),
            ("instance: 'bank*'", &["bank[0]", "bank[1]"]),
            ("instance: '*.inner'", &["bank[1].inner"]),
            ("instance: top.bank[1]", &["bank[1]"]),
            ("between: lane", &["lane[0] <-> lane[1]"]),
            ("between: ['bank[1]', 'bank[1].inner']", &["bank[1] <-> bank[1].inner"]),
        ] {
            let plan = sketch.plan(&[entry]).unwrap();
            assert_eq!((names(&plan), plan.warnings.len()), (expected.to_vec(), 0));
        }
        assert_eq!(sketch.plan(&["module: toggle"]).is_ok(), !sketch.model.instances.is_empty());
        sketch.model.instances.clear();
    }
}

#[test]
fn an_entry_overrides_the_defaults_and_auto_adds_to_the_list() {
    let sketch = Sketch::twins(&["n", "k"]);
    let text = "version: 1\nauto: true\neffort: low\nrelax:\n- {instance: n, relations: linear, properties: 's*'}\n\
                - {signals: n.r, effort: off}";
    let mut config = Config::parse(text, "lor.yaml").unwrap();
    let plan = Plan::with_config(&config, &sketch.model, &sketch.circuit).unwrap();
    let [first, second] = &plan.boundaries[..] else { panic!("{:?}", names(&plan)) };
    assert_eq!((&first.kinds[..], first.effort), (&[RelationKind::Linear][..], Effort::Low));
    assert_eq!((&first.properties, second.effort, second.kinds.len()), (&Some(vec![0]), Effort::Off, 7));
    config.entries.clear();
    let plan = Plan::with_config(&config, &sketch.model, &sketch.circuit).unwrap();
    assert_eq!((names(&plan), plan.boundaries[0].configured), (vec!["n <-> k"], false));
}

#[test]
fn a_cut_that_nothing_crosses_is_a_warning() {
    let mut sketch = Sketch::twins(&["n", "k"]);
    let y = sketch.input("y");
    sketch.toggle("alone", y);
    let plan = sketch.plan(&["between: [n, k]", "between: [n, alone]"]).unwrap();
    assert_eq!(plan.warnings, ["lor.yaml:4: nothing crosses the cut at `n <-> alone`"]);
}
