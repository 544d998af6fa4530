//! The summary, lcov, waveforms and waivers.

use super::*;

const RESET: [&str; 2] = ["--reset", "rst"];

#[test]
fn the_summary_lcov_and_the_waveforms_agree() {
    let scratch = tracker();
    let (run, report) =
        measure(&scratch, &[&RESET[..], &["--lcov", "out.info", "--traces", "faults"]].concat(), PASS);
    run.prints("tracker         6          1            1        0       0\n")
        .prints("No assertion would catch a bug in these:\n  design.sv:26  the assignment to overflow\n")
        .prints("Coverage of 8 assignments: 6 checked, 1 unchecked, 1 unreachable\n");
    let lcov = scratch.read("out.info");
    assert!(
        lcov.starts_with("TN:\nSF:design.sv\n")
            && lcov.ends_with("DA:24,1\nDA:26,0\nLF:8\nLH:6\nend_of_record\n")
    );
    assert!(lcov.contains("BRDA:16,0,0,1\n") && lcov.contains("BRDA:20,0,0,0\n"), "{lcov}");
    for item in items(&report, "assignment").filter(|item| item["status"] == "checked") {
        let waveform = scratch.read(item["vcd"].as_str().unwrap());
        assert!(
            waveform.contains(item["assertion"].as_str().unwrap()) && waveform.contains(" level "),
            "{waveform}"
        );
    }
}

#[test]
fn a_run_with_the_cache_and_more_jobs_gives_the_same_statuses() {
    let scratch = tracker();
    let statuses = |flags: &[&str]| {
        let (_, report) = measure(&scratch, &[&RESET, flags].concat(), PASS);
        report["coverage"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| format!("{} {}", it["source"], it["status"]))
            .collect::<Vec<_>>()
    };
    let plain = statuses(&[]);
    for flags in [&["--cache", "cache"][..], &["--cache", "cache", "-j", "2"], &["--off", "simulation,bmc"]] {
        assert_eq!(statuses(flags), plain);
    }
}

#[test]
fn a_waiver_takes_a_hole_out_and_one_that_matches_nothing_is_reported() {
    let scratch = tracker();
    scratch.write(
        "lor.yaml",
        "version: 1\nwaivers:\n  - name: overflow\n    status: unchecked\n    reason: Software ignores it.\n  \
         - source: design.sv:16\n    reason: It was a hole once.\n",
    );
    let flags = [&RESET[..], &["--config", "lor.yaml", "--lcov", "out.info"]].concat();
    let (run, report) = measure(&scratch, &flags, PASS);
    run.prints("6 checked, 1 unreachable, 1 waived").complains("lor.yaml:6: this waiver matches nothing");
    let waived: Vec<_> = items(&report, "assignment").filter(|it| !it["waiver"].is_null()).collect();
    assert_eq!(
        (waived.len(), &waived[0]["status"], &waived[0]["waiver"]),
        (1, &"unchecked".into(), &"Software ignores it.".into())
    );
    assert_eq!(report["unmatched_waivers"], serde_json::json!(["lor.yaml:6"]));
    assert!(!scratch.read("out.info").contains("\nDA:26,"));

    scratch.write("lor.yaml", "version: 1\nwaivers:\n  - name: overflow\n");
    measure(&scratch, &flags, ERROR).0.complains("lor.yaml:3: a waiver needs a `reason`");
}

#[test]
fn the_library_measures_it_in_one_call() {
    let loader = lor::Loader::new([repository("examples/coverage/tracker.sv")]).reset("rst");
    let text = loader.coverage(&lor::Options::default()).unwrap().to_json();
    let report: Value = serde_json::from_str(&lor::Report::from_json(&text).unwrap().to_json()).unwrap();
    assert_eq!(
        items(&report, "assignment")
            .filter(|it| it["status"] == "unchecked")
            .map(line_of)
            .collect::<Vec<_>>(),
        [26]
    );
}
