//! Coverage in the page, and that of several tasks together.

use super::browser::Browser;
use super::night::*;
use crate::support::*;

#[test]
fn the_page_marks_each_line_and_keeps_the_source_as_text() {
    let (scratch, markup) = (Scratch::new(), "// </script><img src=x onerror=alert(1)>");
    let design = std::fs::read_to_string(repository("examples/coverage/tracker.sv")).unwrap() + markup;
    let words = ["coverage", "design.sv", "--reset", "rst", "--suggest", "more.sv", "--html", "page.html"];
    scratch.write("design.sv", design).lor(&words).exits(PASS);
    let mut page = Browser::open(&scratch.path("page.html"));
    assert_eq!(page.texts(".line.unchecked .number"), ["26"]);
    assert_eq!(page.texts(".line.unreachable .number"), ["20"]);
    page.shows(".items code", "|=> overflow");
    page.shows(".line", markup);
    assert!(page.texts("img").is_empty());
    page.click(".line .number", "16");
    page.shows(".items li", "catches it at step");
    page.click("#tabs button", "Properties");
    page.shows(".row .name", "in_range");
}

#[test]
fn what_one_task_checks_is_checked() {
    let night = Night::new();
    let design = |assertion: &str| {
        format!(
            "module top (input a, output x, y, z);\nassign x = a;\nassign y = !a;\nassign z = a;\n\
             always @* holds: assert ({assertion});\nendmodule\n"
        )
    };
    night.task("first", "mode prove", &design("x == a")).task(
        "second",
        "mode bmc\ndepth 3",
        &design("y != a"),
    );
    let changed =
        night.scratch.read("tasks/first.sby").replace("prep -top top", "prep -top top\ncutpoint w:z");
    night.scratch.write("tasks/third.sby", changed);
    Run::of(&mut night.command(&["--coverage"]))
        .exits(PASS)
        .prints("Coverage of 3 assignments: 2 checked, 1 unchecked")
        .complains("third: its coverage is left out: its script changes the design with `cutpoint`");
    assert!(night.scratch.read(&format!("{}/coverage.info", night.out)).contains("DA:2,1\nDA:3,1\nDA:4,0\n"));
    let mut page = Browser::open(&night.scratch.path(&format!("{}/index.html", night.out)));
    page.click("#tabs button", "Coverage");
    assert_eq!(page.texts(".line.unchecked .number"), ["4"]);
}
