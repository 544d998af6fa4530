//! Every example, and the commands that the manual shows.

use crate::support::*;
use crate::tools::*;
use std::fs;
use std::process::Command;

/// A folder with copies of what the manual's commands name.
fn checkout() -> Scratch {
    let scratch = Scratch::new();
    for folder in ["examples", "yosys-scripts"] {
        scratch.copy_tree(repository(folder), folder);
    }
    scratch
}

fn shell(scratch: &Scratch, line: &str) -> Run {
    Run::of(with_tools(Command::new("sh").args(["-c", line]).current_dir(scratch.root())))
}

/// The lines of a page's code blocks in `language`.
fn code_lines(page: &str, language: &str) -> Vec<String> {
    let text = fs::read_to_string(repository(page)).unwrap().replace("\\\n", "");
    let blocks = text.split("```").filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'));
    let lines: Vec<_> = blocks.flat_map(str::lines).map(str::to_owned).collect();
    assert!(!lines.is_empty(), "{page} has no {language} block");
    lines
}

#[test]
fn every_example_gives_its_expected_status_in_sby() {
    let scratch = checkout();
    let folders = fs::read_dir(scratch.path("examples")).unwrap().map(Result::unwrap);
    let names: Vec<_> = folders
        .filter(|it| it.path().join(it.file_name()).with_extension("sby").is_file())
        .map(|it| it.file_name().into_string().unwrap())
        .collect();
    assert!(names.len() >= 7);
    for name in names {
        let run = shell(&scratch, &format!("cd examples/{name} && lor sby -f {name}.sby")).exits(PASS);
        assert!(!run.stdout.contains("warning"), "{}", run.stdout);
        run.prints(if name == "bug" {
            "failed assertion top.rx.no_overflow at bug.sv:15"
        } else {
            "DONE (PASS"
        });
    }
}

#[test]
fn the_readmes_commands_work_and_print_what_it_shows() {
    let scratch = checkout();
    let mut printed = String::new();
    for line in code_lines("README.md", "sh") {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            // These build lor, run this test or install software, so they get no more than a dry run.
            ["make", target, ..] => {
                drop(shell(&scratch, &format!("make -n -C '{}' {target}", repository(""))).exits(0))
            }
            ["cargo" | "pip", "install", ..] => {}
            _ => {
                printed +=
                    &shell(&scratch, &line).exits(if line.ends_with("# FAIL") { FAIL } else { PASS }).stdout
            }
        }
    }
    for shown in code_lines("README.md", "text") {
        assert!(printed.contains(&shown), "no {shown:?} in:\n{printed}");
    }
}

#[test]
fn the_yosys_scripts_run_by_hand_as_the_manual_says() {
    let script = code_lines("docs/verilog.md", "sh").join(" && ");
    shell(&checkout(), &script).exits(PASS).prints("up.elapsed");
}

#[test]
fn smtbmc_proves_the_timers_only_with_the_exported_invariant() {
    let scratch = checkout();
    shell(&scratch, "cp examples/timers/timers.sv design.sv && lor check design.sv --invariant invariant.sv")
        .exits(PASS);
    let alone = task("mode prove\ndepth 3\nvcd off", "smtbmc z3");
    scratch
        .write("alone.sby", &alone)
        .sby(&["alone.sby"])
        .exits(UNKNOWN)
        .prints("returned FAIL for induction");
    let design = scratch.read("design.sv");
    let (body, _) = design.rsplit_once("endmodule").unwrap();
    scratch.write("design.sv", format!("{body}`include \"invariant.sv\"\nendmodule\n"));
    let helped = alone.replace("prep", "prep -flatten") + "invariant.sv\n";
    scratch
        .write("helped.sby", helped)
        .sby(&["helped.sby"])
        .exits(PASS)
        .prints("successful proof by k-induction");
}
