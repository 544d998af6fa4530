//! Verilog as people save it, and where they keep it.

use crate::support::*;
use std::io::Write;

const DESIGN: &str = "// Zähler\n`include \"limit.vh\"\nmodule top(input [1:0] a);\n\
    \talways @* below: assert (a < `LIMIT);  \nendmodule";
const HEADER: &str = "// Größe\n`define LIMIT \\\n 3";

/// The ways in which a text may have been saved.
fn forms(text: &str) -> [Vec<u8>; 5] {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(text.as_bytes()).unwrap();
    [
        text.replace('\n', "\r\n").into_bytes(),
        format!("\u{feff}{text}").into_bytes(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.chars().map(|letter| letter as u8).collect(),
        gzip.finish().unwrap(),
    ]
}

#[test]
fn every_encoding_reads_alike_in_sources_and_in_includes() {
    for (design, header) in forms(DESIGN).into_iter().zip(forms(HEADER)) {
        let scratch = Scratch::new();
        scratch.write("TOP.SV", design).write("limit.vh", header);
        scratch.check(&["TOP.SV", "--top", "top"]).exits(FAIL).prints("TOP.SV:4");
    }
}

#[test]
fn odd_paths_and_names_stay_text() {
    let folder = "a b; stat # \"q\" 'r' [s] $t 設計";
    let design = "`include \"é b.vh\"\nmodule \\to;p (input a); \\le\"af \\u;#\"e (a); endmodule";
    let scratch = Scratch::new();
    let (file, headers) = (format!("{folder}/-x|y.sv"), format!("{folder}/more {folder}"));
    scratch.write(&file, design);
    scratch
        .write(&format!("{headers}/é b.vh"), "\nmodule \\le\"af (input a); always @* assert (a); endmodule");
    let absolute = scratch.path(&file).display().to_string();
    scratch.check(&[&absolute, "-I", &headers, "--json", "report.json"]).exits(FAIL);
    let report = scratch.json("report.json");
    assert_eq!(report["properties"][0]["name"], "u;#\"e.assert_2");
    assert!(report["properties"][0]["source"].as_str().unwrap().starts_with(&format!("{headers}/é b.vh:2.")));
}

#[test]
fn memories_load_from_files_named_directly_or_by_a_parameter() {
    let design = r#"module top #(parameter NAME = "data/b.hex") (input i);
        reg [7:0] a [0:1], b [0:1];
        initial begin $readmemh("../a.hex", a); $readmemh(NAME, b); end
        always @* assert (a[i] + 1 == b[i]);
    endmodule"#;
    let scratch = Scratch::new();
    scratch
        .write("rtl/top.sv", design)
        .write("a.hex", "\u{feff}10\r\n20\r\n")
        .write("rtl/data/b.hex", "11 21");
    scratch.check(&["rtl/top.sv", "--top", "top"]).exits(PASS);
    let other = format!("NAME={:?}", scratch.write("c.hex", "11 22").path("c.hex"));
    scratch.check(&["rtl/top.sv", "--top", "top", "--param", &other]).exits(FAIL);
}

#[test]
fn an_error_in_an_include_names_that_file() {
    let scratch = Scratch::new();
    scratch.write("rtl/top.sv", DESIGN).write("rtl/limit.vh", "\r\n\r\nmodule ;\r\n");
    scratch.check(&["rtl/top.sv"]).exits(ERROR).complains("rtl/limit.vh:3: expected");
}

#[test]
fn an_output_does_not_replace_an_included_file() {
    let scratch = Scratch::new();
    scratch.write("top.sv", DESIGN).write("limit.vh", HEADER);
    for flag in ["--vcd", "--json"] {
        scratch.check(&["top.sv", flag, "./limit.vh"]).exits(ERROR).complains("would overwrite");
        assert_eq!(scratch.read("limit.vh"), HEADER);
    }
}

#[test]
fn sources_are_read_with_no_other_program_and_no_temporary_folder() {
    let scratch = Scratch::new();
    let mut check = scratch.write("top.sv", DESIGN).write("limit.vh", HEADER).command(&["check", "top.sv"]);
    Run::of(check.env_clear().env("PATH", "/nonexistent").env("TMPDIR", "/nonexistent")).exits(FAIL);
}

#[test]
fn a_v_file_may_use_the_keywords_of_systemverilog_as_names() {
    let scratch = Scratch::new();
    scratch.write("old.v", "module old(input bit, output do); assign do = !bit; endmodule");
    scratch
        .write("top.sv", "module top(input a); logic b; old u(a, b); always @* assert (a != b); endmodule");
    scratch.write("empty.sv", "");
    for files in [["old.v", "top.sv", "empty.sv"], ["empty.sv", "top.sv", "old.v"]] {
        scratch.check(&files).exits(PASS).prints("1 proved");
    }
}

#[test]
fn a_module_may_be_defined_twice_only_in_the_same_words() {
    let scratch = Scratch::new();
    let leaf = "module leaf(output [1:0] y); assign y = 1; endmodule\n";
    let top =
        "`include \"leaf.v\"\nmodule top; wire [1:0] y; leaf u(y); always @* assert (y == 1); endmodule";
    scratch.write("leaf.v", leaf).write("other.v", leaf.replace("= 1", "= 2")).write("top.sv", top);
    scratch.check(&["top.sv", "leaf.v"]).exits(PASS).prints("1 proved");
    scratch.check(&["top.sv", "other.v"]).exits(ERROR).complains("other.v:1: duplicate definition");
}

#[test]
fn a_file_may_use_a_keyword_that_yosys_lacks_as_a_name_beside_assertions() {
    let design = "module top(input a); wire ref = !a; always @* assert (a != ref); endmodule";
    for name in ["top.v", "top.sv"] {
        Scratch::new().write(name, design).check(&[name]).exits(PASS).prints("1 proved");
    }
}
