//! What the terminal and the page say has changed since the night before.

use super::night::*;
use crate::support::*;
use serde_json::json;

fn counter(assertions: &str) -> String {
    FAILS.replace("endmodule", &format!("{assertions}\nendmodule"))
}

#[test]
fn a_property_that_breaks_beside_an_expected_status_is_announced() {
    let night = Night::new();
    let tasks = |limit: u32| {
        night.task(
            "known",
            "mode prove\nexpect fail",
            &counter(&format!("always @* other: assert (count <= {});", 30 - limit)),
        );
        let implication = format!("step: assert property (@(posedge clk) count == {limit} |=> count != 7);");
        night.task("idle", "mode prove", &counter(&implication).replace("< 11", "<= 15"));
    };
    tasks(15);
    night.run(&["--keep-going"]).exits(PASS);
    tasks(16);
    night
        .run(&["--keep-going"])
        .exits(PASS)
        .prints("2 broke")
        .prints("other failed")
        .prints("step is vacuous");
    let mut page = night.page();
    assert_eq!(
        page.texts("h1"),
        ["1 property newly fails, 1 property is newly vacuous; 2 tasks with the expected status"]
    );
    page.shows("#subtitle", "2 broke");
    assert_eq!(page.texts("h2 bdi"), ["step"]);
    page.visit("known");
    assert_eq!(page.texts("#detail h3")[0], "Broken since the last run");
    drop(page);

    night.run(&["--keep-going"]).exits(PASS).prints("0 broke");
    assert_eq!(night.page().texts("h1"), ["2 tasks, all as expected"]);
}

#[test]
fn a_mended_design_is_fixed_and_its_file_is_out_of_date() {
    let night = Night::new();
    night.task("known", "mode prove\nexpect fail", FAILS).run(&[]).exits(PASS);
    night.task("known", "mode prove\nexpect fail", &FAILS.replace("count + 1", "count ^ 1"));
    night.run(&[]).exits(1).prints("0 broke and 1 got fixed").prints("known.sby is out of date");
    let mut page = night.page();
    page.shows("#subtitle", "0 broke, 1 fixed");
    assert_eq!(page.texts(".row.task .tag"), ["expect is out of date", "fixed"]);
    page.shows(".box.text", "known.sby is out of date");
}

#[test]
fn an_assertion_with_no_label_is_followed_by_its_text() {
    for reader in ["lor", "yosys"] {
        let night = Night::new();
        let run = |lines: &str| {
            let design = counter(lines).replace("always @* below: assert (count < 11);", "");
            night.task_with("t", "mode prove", &format!("lor --reader {reader}"), &design);
            night.run(&["--keep-going"]).exits(FAIL)
        };
        let (holds, fails) = ("always @* assert (count <= 15);\n", "always @* assert (count != 3);\n");
        run(&format!("{holds}{fails}{}", holds.replace("<= 15", "!= 16")));
        run(&format!("// a comment\n{holds}{fails}{}", holds.replace("<= 15", "!=  /* big */ 16")))
            .prints("0 broke");
        let mut page = night.page();
        assert_eq!((page.texts(".tag"), &night.result("t")["removed_properties"]), (vec![], &json!([])));
        page.shows("dd", "as assert_6");
        drop(page);
        run(&format!("{fails}{holds}{}", holds.replace("<= 15", "!= 16"))).prints("0 broke");
        run(&format!("\n{fails}{holds}{}", holds.replace("<= 15", "!= 6")))
            .prints("1 broke")
            .prints("assert_8 failed");
        assert_eq!(night.result("t")["properties"][2]["change"], "broke", "{reader}");
    }
}
