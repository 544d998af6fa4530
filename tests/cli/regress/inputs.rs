//! No result is stale, and no task is missing.

use super::night::*;
use crate::support::*;
use crate::tools::task;

const INCLUDES: &str = "module top; always @* p: assert (\n`include \"sub/v.svh\"\n); endmodule\n";
const LOADS: &str = "module top (input a); reg rom [0:1]; initial $readmemh(\"ROOT/NAME/rom.hex\", rom);
    always @* p: assert (rom[a]); endmodule\n";

#[test]
fn a_result_is_kept_only_if_all_that_the_reader_opened_is_unchanged() {
    let night = Night::new();
    let scratch = &night.scratch;
    let includes = "read -incdir ROOT/NAME/first ROOT/NAME/second\nread -formal design.sv";
    let tasks = [
        ("included", "lor", includes, INCLUDES),
        ("kept", "lor", includes, INCLUDES),
        ("linked", "lor", includes, INCLUDES),
        ("listed", "lor", "read -f ROOT/NAME/list.f\nread -formal design.sv", INCLUDES),
        ("loaded", "lor", "read -formal design.sv", LOADS),
        ("redated", "lor", includes, INCLUDES),
        ("shadowed", "lor", includes, INCLUDES),
        ("untraced", "lor --reader yosys", "read -formal design.sv\nscript ../../../../empty.ys", HOLDS),
    ];
    for (name, engine, script, design) in tasks {
        let placed =
            |text: &str| text.replace("ROOT", scratch.root().to_str().unwrap()).replace("NAME", name);
        let text = format!(
            "[options]\nmode prove\n[engines]\n{engine}\n[script]\n{script}\nprep -top top\n[file design.sv]\n{design}"
        );
        scratch.write(&format!("tasks/{name}.sby"), placed(&text));
        for (file, content) in [
            ("first/sub/other", ""),
            ("second/sub/v.svh", "1"),
            ("rom.hex", "1 1"),
            ("list.f", "+incdir+ROOT/NAME/second"),
        ] {
            scratch.write(&format!("{name}/{file}"), placed(content));
        }
    }
    let link = |target: &str| {
        std::fs::remove_file(scratch.path("link")).ok();
        std::os::unix::fs::symlink(scratch.path(target), scratch.path("link")).unwrap();
    };
    scratch.write("empty.ys", "").write("one", "1").write("zero", "0");
    link("one");
    std::fs::remove_file(scratch.path("linked/second/sub/v.svh")).unwrap();
    std::os::unix::fs::symlink(scratch.path("link"), scratch.path("linked/second/sub/v.svh")).unwrap();
    night.task("waiting", "mode prove", HOLDS).hold("waiting");
    let regress = Running::start(&mut night.command(&["--jobs=1"]));
    night.started("waiting", 1);
    regress.signal(libc::SIGINT);
    regress.finish().exits(UNKNOWN).prints("8 of 9 tasks as expected");

    let redated = scratch.path("redated/second/sub/v.svh");
    let time = redated.metadata().unwrap().modified().unwrap();
    for file in [
        "included/second/sub/v.svh",
        "redated/second/sub/v.svh",
        "shadowed/first/sub/v.svh",
        "listed/first/sub/v.svh",
    ] {
        scratch.write(file, "0");
    }
    std::fs::File::options().write(true).open(redated).unwrap().set_modified(time).unwrap();
    scratch
        .write("listed/list.f", scratch.read("listed/list.f").replace("second", "first"))
        .write("loaded/rom.hex", "1 0");
    link("zero");
    night.take_starts();
    night.release("waiting");
    night.run(&["--jobs=1"]).exits(FAIL).prints("3 of 9 tasks as expected");
    assert_eq!(
        night.take_starts(),
        ["included", "linked", "listed", "loaded", "redated", "shadowed", "untraced", "waiting"]
    );
}

#[test]
fn a_task_is_run_wherever_it_lies_or_is_named_as_left_out() {
    let night = Night::new();
    night.task("once/own", "mode bmc", FAILS);
    night.run(&["--out=tasks/once"]).exits(FAIL);
    night.task("named/config", "mode prove", HOLDS).scratch.write("tasks/named/logfile.txt", "my notes");
    night.task("copy/beside", "mode prove", HOLDS).task("copy/config", "mode prove", HOLDS);
    night.task(".hidden/deep/t", "mode prove", HOLDS).scratch.write("tasks/copy/logfile.txt", "SBY 12:00:00");
    night.run(&[]).exits(FAIL).complains(".hidden is left out").complains("copy/config.sby is left out");
    let results = night.results();
    let names: Vec<_> = results["tasks"].as_array().unwrap().iter().map(|task| &task["name"]).collect();
    assert_eq!(names, ["copy/beside", "named/config", "once/own"]);
    let mut page = night.page();
    page.click("button", "2 warnings");
    page.shows("#detail li", ".hidden is left out, since it is hidden");
}

#[test]
fn an_sby_file_is_read_as_people_save_it() {
    let night = Night::new();
    let text = format!("\u{feff}{}", task("mode prove", "lor").replace('\n', "\r\n"));
    let wide: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    night
        .scratch
        .write("tasks/marked.sby", &text)
        .write("tasks/wide.sby", wide)
        .write("tasks/design.sv", HOLDS);
    night.run(&[]).exits(PASS).prints("2 of 2 tasks as expected");
}
