//! Regressions on this machine.

use super::night::*;
use crate::support::*;
use crate::tools::task;
use serde_json::json;

/// Its path starts above its own folder, and it has a task that is not a default one.
const TWO_TASKS: &str = "[tasks]
prove default
cover
[options]
--pycode-begin--
output(f'mode {task}')
--pycode-end--
[engines]
smtbmc boolector
[script]
read -formal design.sv
prep -top top
[files]
rtl/design.sv
";

#[test]
fn two_nights_show_what_broke() {
    let night = Night::new();
    let design =
        |limit| FAILS.replace("11);", &format!("{limit});\n    always @* five: cover (count == 5);"));
    let name = |task| format!("{ODD}/counter:{task}");
    night
        .scratch
        .write(&format!("tasks/{ODD}/counter.sby"), TWO_TASKS)
        .write("tasks/rtl/design.sv", design(16));
    night.task("old", "mode bmc\nexpect fail", FAILS);
    // What sby left of an earlier run is no task.
    night.scratch.write("tasks/old/config.sby", "").write("tasks/old/logfile.txt", "");
    night.run(&[]).exits(PASS).prints("3 of 3 tasks as expected");
    assert_eq!(night.junit_faults(), [""; 0]);
    assert_eq!(night.result(&name("cover"))["properties"][0]["status"], "reached");
    assert_eq!(night.scratch.read(&format!("tasks/{ODD}/counter.sby")), TWO_TASKS);
    assert_ne!(std::fs::read_dir(night.scratch.path(&night.out).join("cache")).unwrap().count(), 0);
    assert!(night.scratch.read(&format!("{}/tasks/old/status", night.out)).starts_with("FAIL 0"));

    // The times of the first night, as if `prove` had been the longer one.
    let mut first = night.results();
    (first["tasks"][0]["seconds"], first["tasks"][1]["seconds"]) = (json!(1), json!(900));
    let longest = first["tasks"][1]["jobs"][0]["folder"].as_str().unwrap().replace("tasks/", "");
    night.scratch.write("first.json", first.to_string()).write("tasks/rtl/design.sv", design(11));
    std::fs::remove_file(night.scratch.path("tasks/old.sby")).unwrap();
    night.take_starts();
    night
        .run(&["--jobs=1", "--previous=first.json"])
        .exits(FAIL)
        .prints("1 broke")
        .prints("below failed design.sv:4");
    assert_eq!((&night.take_starts()[0], first["tasks"][1]["task"].as_str()), (&longest, Some("cover")));
    assert_eq!(night.results()["removed_tasks"], json!(["old"]));
    assert_eq!(night.result(&name("cover"))["change"], json!(null));

    let mut page = night.page();
    assert_eq!(page.texts("h1"), ["1 property newly fails; 1 of 2 tasks not as expected"]);
    assert_eq!(page.texts(".row .name"), [&name("prove"), "below", &name("cover")]);
    assert_eq!(page.texts(".row .tag"), ["broke", "broke"]);
    assert_eq!(page.texts(".marked"), ["4    always @* below: assert (count < 11);"]);
    assert!(page.texts(".wave .label").contains(&"count'hb".into()));
    page.click("button", "Decimal");
    assert!(page.texts(".wave .label").contains(&"count11".into()));
    let link = page.eval("decodeURIComponent(new URL(document.querySelector('a[href$=vcd]').href).pathname)");
    assert!(std::fs::read_to_string(link.as_str().unwrap()).unwrap().contains("$enddefinitions"));
    page.click("button", "Changed");
    assert_eq!(page.texts(".row .name"), [&name("prove"), "below"]);
}

#[test]
fn an_interrupted_run_keeps_only_the_results_whose_inputs_are_unchanged() {
    let night = Night::new();
    // Only Yosys knows of this file. The path starts at the task's `src`.
    night.scratch.write("claim.vh", "1");
    night.task("edited", "mode prove", &HOLDS.replace("a || !a", "\n`include \"../../../../claim.vh\"\n"));
    night.task("kept", "mode prove", HOLDS).task("slow", "mode prove", HOLDS).hold("slow");
    let regress = Running::start(&mut night.command(&["--jobs=1"]));
    let slow = night.started("slow", 1);
    night.run(&[]).exits(ERROR).complains("another lor regress is running");
    regress.signal(libc::SIGINT);
    regress.finish().exits(UNKNOWN).prints("2 of 3 tasks as expected");
    eventually("the end of Yosys", || has_ended(slow.yosys).then_some(()));
    assert_eq!((night.take_starts().len(), &night.results()["complete"]), (3, &json!(false)));

    night.scratch.write("claim.vh", "a");
    let regress = Running::start(&mut night.command(&["--jobs=1"]));
    kill(night.started("slow", 1).yosys, libc::SIGKILL);
    night.started("slow", 2);
    night.release("slow");
    regress.finish().exits(FAIL).complains("1 of them finished by an interrupted run");
    assert_eq!(night.take_starts(), ["edited", "slow", "slow"]);
    assert_eq!(night.result("slow")["jobs"][0]["lost"], json!(["sby's step base was killed by SIGKILL"]));
    assert_eq!(night.junit_faults(), ["edited/edited failure", "edited/holds failure"]);
}

#[test]
fn a_task_that_cannot_run_is_an_error_with_its_cause() {
    let night = Night::new();
    night.task("hung", "mode prove", HOLDS).hold("hung");
    night.task("mode", "mode frobnicate", HOLDS).task("verilog", "mode prove", "module top (;");
    night
        .scratch
        .write("tasks/missing.sby", task("mode prove", "lor"))
        .write("tasks/section.sby", "[nonsense]\n");
    night
        .scratch
        .write("tasks/binary.sby", b"text\0")
        .write("tasks/python.sby", "--pycode-begin--\n1/0\n--pycode-end--\n");
    night.task_with("flag", "mode prove", "lor --kep-going", HOLDS);
    let regress = Running::start(&mut night.command(&["--jobs=1"]));
    (1..=2).for_each(|attempt| kill(night.started("hung", attempt).sby, libc::SIGKILL));
    regress.finish().exits(ERROR).prints("0 of 8 tasks");
    for (name, cause) in [
        ("binary", "binary.sby:1: a zero byte"),
        ("flag", "unexpected argument '--kep-going'"),
        ("hung", "sby was killed by signal 9"),
        ("missing", "tasks/design.sv"),
        ("mode", "Invalid mode: frobnicate"),
        ("python", "ZeroDivisionError"),
        ("section", "unexpected section 'nonsense'"),
        ("verilog", "design.sv:1"),
    ] {
        let result = night.result(name);
        assert!(
            result["status"] == "ERROR" && result["cause"].as_str().unwrap().contains(cause),
            "{result:#}"
        );
    }
    assert_eq!(night.junit_faults().len(), 8);
    let mut page = night.page();
    page.visit("flag");
    page.shows(".box.text", "a similar argument exists: '--keep-going'");
}

#[test]
fn a_timeout_names_the_limit_that_ended_the_task() {
    let night = Night::new();
    night.task("hung", "mode prove", HOLDS).hold("hung");
    night.task("own", "mode prove\ntimeout 1", HOLDS).hold("own");
    night.run(&["--timeout=2"]).exits(TIMEOUT);
    assert_eq!(night.result("hung")["jobs"][0]["lost"], json!([]));
    let mut page = night.page();
    page.shows(".box.text", "time limit of 2 s, which the --timeout of lor regress sets");
    page.visit("own");
    page.shows(".box.text", "time limit of 1 s, which the `timeout` under [options] sets");

    let night = Night::new();
    night.task(
        "deep",
        "mode cover\ndepth 2000000000",
        &FAILS.replace("[3:0]", "[63:0]").replace("assert (count < 11)", "cover (&count)"),
    );
    night.run(&["--", "--timeout=1"]).exits(TIMEOUT).prints("1 s, which the --timeout of lor check sets");
}

#[test]
fn a_cover_task_says_why_it_fails() {
    let night = Night::new();
    let covers = "always @* begin late: cover (count == 9); never: cover (count == 3 && count[2]); end";
    night.task(
        "covers",
        "mode cover\ndepth 5",
        &FAILS.replace("always @* below: assert (count < 11);", covers),
    );
    let on_the_way = FAILS.replace("endmodule", "always @* far: cover (count == 12);\nendmodule");
    night.task("watched", "mode cover\ncover_assert on", &on_the_way);
    night.run(&[]).exits(FAIL).prints("never is unreachable").prints("failed assertion top.below");
    assert_eq!(
        night.junit_faults()[..3],
        ["covers/covers failure", "covers/late failure", "covers/never failure"]
    );
    let mut page = night.page();
    assert_eq!(page.texts(".row:not(.task) .status"), ["unreached", "unreachable"]);
    page.visit("covers");
    page.shows(".box.text", "never is unreachable");
    page.shows("li", "never no run reaches it");
    page.shows("li", "late not reached in 5 steps");
    page.shows("li", "tasks/covers · log · ");
    page.visit("watched");
    page.shows(".box.text", "failed assertion top.below at design.sv:4");
}

#[test]
fn a_run_that_makes_no_sense_is_refused_and_overwrites_nothing() {
    let night = Night::new();
    night.run(&[]).exits(ERROR).complains("tasks: cannot read");
    night
        .scratch
        .write("tasks/notes.txt", "")
        .write("site/index.html", "mine")
        .write("later.json", r#"{"version": 2}"#);
    night.run(&[]).exits(ERROR).complains("no .sby file");
    night.task("a", "mode prove", HOLDS);
    night.run(&["tasks/notes.txt"]).exits(ERROR).complains("ends in .sby");
    night.run(&["--out=site"]).exits(ERROR).complains("did not write");
    night.run(&["--previous=later.json"]).exits(ERROR).complains("version 2");
    night.run(&["--split=b*=2"]).exits(ERROR).complains("no task has a name");
    night.run(&["--partition=night"]).exits(ERROR).complains("--slurm");
    assert_eq!((night.scratch.read("site/index.html"), night.take_starts()), ("mine".into(), vec![]));
}
