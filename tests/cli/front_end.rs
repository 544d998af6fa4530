//! One design for each kind of fault that a front end can have, in `tests/front-end`.

use crate::support::*;
use crate::tools::*;

/// A folder, its arguments, the exit code, and text that the output must have.
type Case = (&'static str, &'static str, i32, &'static str);

const CHECKS: [Case; 22] = [
    ("both-edges", "top.sv", FAIL, "failed"),
    ("clock-level", "top.sv", PASS, "1 proved"),
    ("clock-warning", "top.sv", FAIL, "of fast"),
    ("clock-warning", "top.sv --multiclock", FAIL, "failed"),
    ("constant-driver", "top.sv", ERROR, "`err` has conflicting drivers"),
    ("dead-end-at-40", "top.sv --param N=40", ERROR, "end every run at step 40"),
    ("derived-clock", "design.sv", PASS, "1 proved"),
    ("empty-module", "design.sv", FAIL, "at step 0"),
    ("generate-names", "design.sv --keep-going", FAIL, "lane[2].assert_"),
    ("keep-hierarchy-2", "design.sv", FAIL, "w.low"),
    ("loop-message", "design.sv", ERROR, "ping"),
    ("memory-out-of-range", "top.sv", FAIL, "at step 0"),
    ("offset-rom", "top.sv", PASS, "proved"),
    ("offset-rom-2", "design.sv", PASS, "proved"),
    ("offset-two-clocks", "top.sv --multiclock", FAIL, "at step 0"),
    ("one-word-memory", "top.sv", PASS, "proved"),
    ("one-word-memory-2", "design.sv", PASS, "proved"),
    ("overlapping-case", "top.sv", FAIL, "at step 0"),
    ("read-past-end", "design.sv", FAIL, "at step 0"),
    ("x-from-operator", "design.sv", FAIL, "quiet"),
    ("x-merged", "top.sv", FAIL, "at step 0"),
    ("x-through-port", "top.sv", FAIL, "at step 1"),
];

const TASKS: [Case; 16] = [
    ("cover-append", "", FAIL, "no way to append steps"),
    ("dead-end-at-40", "late", ERROR, "cannot be met at step 40"),
    ("divfloor", "", PASS, "DONE (PASS"),
    ("false-loop", "", PASS, "DONE (PASS"),
    ("false-loop-2", "", PASS, "DONE (PASS"),
    ("fold-after-flatten", "", FAIL, "step 1"),
    ("keep-hierarchy", "", FAIL, "failed assertion top.w.below_three"),
    ("keep-hierarchy-2", "", FAIL, "failed assertion top.w.low"),
    ("late-vacuity", "", ERROR, "the assumptions are unsatisfiable"),
    ("one-word-memory-2", "", PASS, "DONE (PASS"),
    ("option-refused", "", PASS, "no step is checked"),
    ("partial-init", "", PASS, "DONE (PASS"),
    ("partly-x-word", "", PASS, "DONE (PASS"),
    ("read-past-end", "", FAIL, "failed assertion top.tiny"),
    ("two-drivers", "", ERROR, "drivers"),
    ("zero-width", "", PASS, "DONE (PASS"),
];

fn run(folder: &str, args: &str) -> (Scratch, Run) {
    let scratch = Scratch::new();
    scratch.copy_tree(repository(&format!("tests/front-end/{folder}")), ".");
    let mut command = scratch.command(&args.split_whitespace().collect::<Vec<_>>());
    let run = Run::of(with_tools(&mut command).env("YOSYS", tool("native-yosys")));
    (scratch, run)
}

fn run_all(cases: &[Case], command: &str) {
    let wrong = |&(folder, args, code, text): &Case| {
        let (_, Run { code: found, stdout, stderr }) = run(folder, &format!("{command} {args}"));
        let is_right = found == Some(code) && (stdout.contains(text) || stderr.contains(text));
        let said: Vec<_> =
            stdout.lines().chain(stderr.lines()).filter(|line| !line.contains("process")).collect();
        let said = said[said.len().saturating_sub(8)..].join("\n");
        (!is_right).then(|| format!("{folder}: wanted {code} and {text:?}\n{said}"))
    };
    let wrong: Vec<String> = cases.iter().filter_map(wrong).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn lor_check_is_right() {
    run_all(&CHECKS, "check -j 1 --top top");
}

#[test]
fn lor_sby_is_right() {
    run_all(&TASKS, "sby -f task.sby");
}

#[test]
fn an_index_out_of_range_names_no_other_word() {
    for (args, count) in
        [("top.sv", 11), ("macros.sv", 7), ("packed.sv", 4), ("parts.sv", 4), ("effects.sv", 2)]
    {
        let (scratch, run) = run("indices", &format!("check {args} --keep-going --json out.json"));
        assert!(!run.exits(FAIL).stderr.contains("warning"));
        let report = scratch.json("out.json");
        let properties = report["properties"].as_array().unwrap();
        assert_eq!(properties.len(), count);
        for property in properties {
            let is_lost = property["name"].as_str().unwrap().starts_with("lost_");
            assert_eq!(property["status"], if is_lost { "failed" } else { "proved" }, "{property}");
        }
    }
}

#[test]
fn registers_keep_their_names_with_several_clocks() {
    let (_, run) = run("multiclock-names", "boundaries afifo.sv --multiclock");
    assert!(!run.exits(PASS).prints("<-> u_w").stdout.contains("(register"));
}

#[test]
fn a_yosys_witness_has_its_clock() {
    let (scratch, run) = run("yw-clock", "sby -f task.sby");
    run.exits(FAIL).prints("Assertion");
    assert_eq!(scratch.json("task/engine_0/trace.yw")["clocks"][0]["path"][0], "\\clk");
}

#[test]
fn the_same_assertion_twice_has_two_statuses_under_sby() {
    let scratch = Scratch::new();
    let design = "module top(input a); always @* begin one: assert (a); two: assert (a); end endmodule";
    let task = task("mode bmc", "lor --keep-going").replace("prep -top top", "hierarchy -top top; proc");
    let run = scratch.write("design.sv", design).write("task.sby", task).sby(&["task.sby"]);
    run.exits(FAIL).prints("failed assertion top.one").prints("failed assertion top.two");
}

#[test]
fn a_property_that_is_lost_on_the_way_is_an_error_that_names_it() {
    let scratch = Scratch::new();
    let lossy = "#!/bin/sh\nsed -i 's/^write_rtlil .*prep.il/chformal -assert -remove c:late\\n&/' design_prep.ys 2>/dev/null\n\
                 exec native-yosys \"$@\"\n";
    scratch.write("lossy", lossy).write("design.sv", crate::sby::COUNTER);
    Run::of(std::process::Command::new("chmod").arg("+x").arg(scratch.path("lossy"))).exits(0);
    scratch.write("task.sby", task("mode bmc\ndepth 2", "lor"));
    let run = scratch.sby(&["--yosys", scratch.path("lossy").to_str().unwrap(), "task.sby"]);
    run.exits(ERROR).prints("lost top.late at design.sv:6");
    assert_eq!(scratch.read("task/task.xml").matches("<skipped").count(), 5);
}
