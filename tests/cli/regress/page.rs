//! The page of `lor check --html`, in a real browser.

use super::browser::Browser;
use super::night::*;
use crate::support::*;
use crate::tools::*;

#[test]
fn a_lasso_has_its_source_line_and_its_loop_in_the_waveform() {
    let scratch = Scratch::new();
    scratch.copy_tree(repository("examples/starvation"), ".");
    scratch.check(&["starvation.sv", "--top", "top", "--keep-going", "--html", "page.html"]).exits(FAIL);
    let mut page = Browser::open(&scratch.path("page.html"));
    assert_eq!(page.texts(".row .status"), ["FAIL", "failed", "proved"]);
    assert!(page.texts(".marked")[0].contains("served: assert property (s_eventually grant[2]);"));
    assert!(page.texts("dd").iter().any(|text| text.contains("repeat for ever")));
    assert!(page.texts(".wave.read .name").contains(&"grant".into()));
    assert_eq!(page.texts("rect.loop").len(), page.texts(".wave svg").len());
}

#[test]
fn a_proof_shows_its_boundaries_and_a_vacuous_one_says_so() {
    let scratch = Scratch::new();
    scratch.copy_tree(repository("examples/timers"), ".");
    scratch.check(&["timers.sv", "--html", "page.html"]).exits(PASS);
    let mut page = Browser::open(&scratch.path("page.html"));
    assert!(page.texts("h3").contains(&"Module boundaries and their contracts".into()));
    assert!(page.texts(".contract dd").iter().any(|text| text.contains("elapsed") && text.contains("left")));
    drop(page);

    let design =
        "module top (input clk, a);\n    empty: assert property (@(posedge clk) a && !a |=> a);\nendmodule\n";
    scratch.write("idle.sv", design).check(&["idle.sv", "--html", "page.html"]).exits(PASS);
    let mut page = Browser::open(&scratch.path("page.html"));
    page.click("button", "Vacuous");
    assert_eq!(page.texts(".row:not(.task) .name"), ["empty"]);
}

#[test]
fn ten_thousand_properties_are_few_elements_and_their_names_stay_text() {
    const MARKUP: &str = "</script><img/src=x/onerror=alert(1)><!--";
    let mut model = format!("1 sort bitvec 1\n2 input 1 {MARKUP}input\n3 zero 1\n4 bad 2 {MARKUP}\n");
    (0..10_000).for_each(|index| model += &format!("{} bad 3 unit{index}.holds\n", index + 5));
    let scratch = Scratch::new();
    scratch
        .write("m.btor2", model)
        .line("check m.btor2 --mode bmc --depth 1 --keep-going --html page.html")
        .exits(FAIL);
    let mut page = Browser::open(&scratch.path("page.html"));
    assert!(page.texts("#subtitle")[0].starts_with("10,001 properties"));
    assert_eq!(page.texts("h2 bdi"), [MARKUP]);
    assert_eq!(page.texts(".wave:not(.steps) .name"), [format!("{MARKUP}input")]);
    assert!(page.texts("img").is_empty() && page.texts("body *").len() < 500);
    page.search("unit9876");
    assert_eq!(page.texts(".row:not(.task) .name"), ["unit9876.holds"]);
    page.click(".row .name", "unit9876.holds");
    assert_eq!(page.texts("h2 bdi"), ["unit9876.holds"]);
    page.click("button", "Failed");
    assert_eq!(page.texts("#empty"), ["Nothing under “Failed” matches “unit9876”."]);
    page.search(" ");
    assert_eq!(page.texts(".row:not(.task) .name"), [MARKUP]);
}

#[test]
fn a_waveform_marks_the_failing_values_and_shows_names_clocks_and_radixes() {
    let long = format!("{}_end", "a_long_name".repeat(9));
    let design = format!(
        "module top (input clk, input {long});
            enum logic [1:0] {{IDLE, BUSY, DONE}} state = IDLE;
            logic [7:0] count = 8'h0e;
            always @(posedge clk) begin state <= state == IDLE ? BUSY : DONE; count <= count + 1; end
            p: assert property (@(posedge clk) state != DONE || count == 0 || {long});
        endmodule"
    );
    let scratch = Scratch::new();
    scratch.write("top.sv", design).line("check top.sv --engine bmc --html page.html").exits(FAIL);
    let mut page = Browser::open(&scratch.path("page.html"));
    page.shows("dd", "failed at step 2");
    let labels = page.texts(".wave .label");
    assert!(
        ["step2", "stateDONE", "count'h10"].iter().all(|it| labels.contains(&it.to_string())),
        "{labels:?}"
    );
    assert_eq!(labels.len(), 5, "{labels:?}");
    assert_eq!(page.eval("(({ x, width }) => x / width)(document.querySelector('rect.last').getBBox())"), 2);
    page.shows(".wave text", "BUSY");
    let clock = "[...document.querySelectorAll('.wave')].find((it) => it.querySelector('.name').textContent === 'clk')";
    let path = page.eval(&format!("{clock}.querySelector('path:not(.grid)').getAttribute('d')"));
    assert_eq!([" 4H", " 18H"].map(|level| path.as_str().unwrap().matches(level).count()), [4, 4]);
    let is_whole =
        "[...document.querySelectorAll('.label, .named')].every((it) => it.scrollWidth <= it.clientWidth)";
    assert_eq!(page.eval(is_whole), true);
    page.shows(".legend", "the values that make it fail");
    page.shows(".legend", "'h marks hexadecimal");
}

#[test]
fn a_property_shows_the_relations_of_its_own_proof() {
    let timers = std::fs::read_to_string(repository("examples/timers/timers.sv")).unwrap();
    let others = "wire early, late;
        up_timer #(W) rise (clk, tick, load, period, early);
        down_timer #(W) fall (clk, tick, load, period, late);
        always @* second: assert (early == late);
        wire one, other;
        down_timer #(W) twin (clk, load ^ tick, tick, period, one), copy (clk, load ^ tick, tick, period, other);
        always @* same: assert (one == other);
        always @* plain: assert (load || !load);
        always @* expire_together";
    let night = Night::new();
    night.task("t", "mode prove", &timers.replace("always @* expire_together", others));
    for args in [&[][..], &["--split=2"]] {
        night.run(args).exits(PASS);
        let mut page = night.page();
        let mut instances = |address: &str| {
            page.visit(address);
            let text = page.texts(".contract").concat();
            ["up.", "rise.", "twin."].map(|instance| text.contains(instance))
        };
        assert_eq!(instances("t/expire_together"), [true, false, false]);
        assert_eq!(instances("t/second"), [false, true, false]);
        assert_eq!(instances("t/same"), [false, false, true]);
        assert_eq!(instances("t/plain"), [false; 3]);
        assert_eq!(instances("t"), [true; 3]);
    }
}

#[test]
fn links_history_filters_and_searches_lead_where_they_say() {
    let night = Night::new();
    night.task("bad", "mode prove", FAILS).task("gone", "mode prove", HOLDS);
    let good = task("mode prove", "lor").replace("[files]\ndesign.sv", "[files]\ndesign.sv rtl/arbiter.sv");
    night.scratch.write("tasks/good.sby", good).write("tasks/rtl/arbiter.sv", HOLDS);
    night.run(&[]).exits(FAIL);
    std::fs::remove_file(night.scratch.path("tasks/gone.sby")).unwrap();
    night.run(&[]).exits(FAIL);
    let mut page = night.page();
    page.click(".row .name", "good");
    page.click(".row .name", "holds");
    for expected in ["good", "below"] {
        page.navigate("history.back()");
        assert_eq!(page.texts("h2 bdi"), [expected]);
    }

    page.visit("gone/holds");
    assert_eq!(page.texts("#detail"), ["This run has no task goneThe last run had it."]);
    page.visit("good/lost");
    assert_eq!(page.texts("h2"), ["This run has no property lost"]);
    assert!(page.texts(".row[aria-selected=true]").is_empty());

    for (filter, rows) in [("Failed", ["bad", "below"]), ("Proved", ["good", "holds"])] {
        page.click("button", filter);
        assert_eq!(page.texts(".row .name"), rows);
    }
    page.click("button", "All");
    for query in ["good.sby", "rtl/arbiter.sv", " Holds ", "design.sv good"] {
        page.search(query);
        assert_eq!(page.texts(".row .name"), ["good", "holds"], "{query}");
    }
    page.search("nowhere");
    assert_eq!(page.texts("#empty:not([hidden])"), ["Nothing matches “nowhere”."]);
}
