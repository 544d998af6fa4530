//! BTOR2 and AIGER files as people save them, and broken or oversized ones.

use crate::support::{ERROR, FAIL, PASS, Run, Scratch};
use flate2::{Compression, write::GzEncoder};
use std::fs::File;
use std::io::Write;

/// Each fails at step 3, in a property whose name is not ASCII.
const BTOR2: &str = "; compteur à deux bits\n1 sort bitvec 1\n2 sort bitvec 2\n3 zero 2\n4 state 2 n\n5 init 2 4 3\n\
    6 inc 2 4\n7 next 2 4 6\n8 redand 1 4\n9 bad 8 zähler\n";
const AAG: &str =
    "aag 5 0 2 0 3 1\n2 3\n4 10\n6\n6 2 4\n8 3 5\n10 7 9\nl0 n[0]\nl1 n[1]\nb0 zähler\nc\nà deux bits\n";
const AIG: &[u8] = b"aig 5 0 2 0 3 1\n3\n10\n6\n\x02\x02\x03\x02\x01\x02b0 z\xc3\xa4hler\n";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    vec![
        ("CRLF and a mark", windows.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("UTF-16LE", utf16(&windows, u16::to_le_bytes)),
        ("UTF-16BE", utf16(&windows, u16::to_be_bytes)),
        ("UTF-16 with no mark", utf16(text, u16::to_le_bytes)),
        ("UTF-32", windows.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
        ("Latin-1", text.chars().map(|c| c as u8).collect()),
        ("tabs", text.replace(' ', "\t").into()),
        ("columns", format!("  {}", text.replace(' ', "   ").replace('\n', "\n  ")).into()),
        ("trailing spaces and blank lines", text.replace('\n', " \t\n\n").into()),
        ("no last newline", text.trim_end().into()),
        ("Ctrl-Z", format!("{text}\u{1a}").into()),
        ("gzip", gzip(text.as_bytes())),
        ("gzipped UTF-16", gzip(&utf16(&windows, u16::to_le_bytes))),
    ]
}

#[track_caller]
fn assert_counter(run: Run, form: &str) {
    let is_right =
        run.code == Some(FAIL) && run.stdout.contains("zähler") && run.stdout.contains("at step 3");
    assert!(is_right, "{form}: {run:?}");
}

fn check(scratch: &Scratch, name: &str, content: impl AsRef<[u8]>) -> Run {
    scratch.write(name, content).lor(&["check", name, "--mode", "bmc", "--depth", "5"])
}

#[test]
fn every_saved_form_reads_the_same_from_a_file_and_from_standard_input() {
    let scratch = Scratch::new();
    let binary = vec![("binary", AIG.to_vec()), ("binary gzip", gzip(AIG))];
    for (name, forms) in [("m.btor2", saved_forms(BTOR2)), ("m.aag", saved_forms(AAG)), ("m.aig", binary)] {
        for (form, bytes) in forms {
            assert_counter(check(&scratch, name, bytes), form);
            let input = File::open(scratch.path(name)).unwrap();
            assert_counter(Run::of(scratch.command(&["check", "-", "--mode", "bmc"]).stdin(input)), form);
        }
    }
}

#[test]
fn any_file_name_will_do() {
    let scratch = Scratch::new();
    for name in ["m.btor", "M.BTOR2", "m.btor2.GZ", "model", "model.txt", "a b/'c';[d] 模型.btor2"] {
        assert_counter(check(&scratch, name, gzip(BTOR2.as_bytes())), name);
    }
    for name in ["M.AAG", "ascii.aig", "circuit"] {
        assert_counter(check(&scratch, name, AAG), name);
    }
}

#[test]
fn a_broken_file_is_an_error_that_names_it() {
    let scratch = Scratch::new();
    let cut_gzip = &gzip(BTOR2.as_bytes())[..40];
    let cases: [(&str, &[u8], &str); 9] = [
        ("empty.btor2", b"", "empty.btor2:1: the file is empty"),
        ("remarks.btor2", b"; nothing\n\n", "remarks.btor2:1: the file is empty"),
        ("empty.aig", b"", "empty.aig:1: the file is empty"),
        ("cut.btor2", &BTOR2.as_bytes()[..BTOR2.find(" 4 6").unwrap()], "cut.btor2:8: the line is cut short"),
        ("cut.aig", &AIG[..26], "cut.aig:4: the file is cut short"),
        ("cut.btor2.gz", cut_gzip, "cut.btor2.gz: the gzip data is damaged or cut short"),
        ("odd.btor2", b"\xff\xfe1\0 ", "odd.btor2: the file starts as UTF-16 text"),
        ("zero.btor2", b"; text\n1 sort\0", "zero.btor2:2: a zero byte"),
        ("notes.txt", b"Dear reader", "notes.txt:1: this is not BTOR2, AIGER or Verilog"),
    ];
    for (name, content, message) in cases {
        check(&scratch, name, content).exits(ERROR).complains(message);
    }
    scratch.lor(&["check", "absent.btor2"]).exits(ERROR).complains("absent.btor2: cannot read the file");
    scratch.lor(&["check", "."]).exits(ERROR).complains(".: this is a folder");
    scratch.lor(&["check", "cut.aig", "cut.btor2"]).exits(ERROR).complains("give it alone");
}

#[test]
fn input_past_a_limit_is_refused() {
    let scratch = Scratch::new();
    File::create(scratch.path("huge.btor2")).unwrap().set_len(513 << 20).unwrap();
    scratch
        .lor(&["check", "huge.btor2"])
        .exits(ERROR)
        .complains("huge.btor2: the file is larger than the limit of 512 MiB");
    let bomb = gzip(&vec![b' '; 1 << 20]).repeat(513);
    check(&scratch, "bomb.btor2.gz", bomb).exits(ERROR).complains("larger than the limit of 512 MiB");

    let wide = |op| {
        format!(
            "1 sort bitvec 1\n2 sort bitvec 100001\n3 input 2\n4 input 2\n5 {op} 2 3 4\n6 redor 1 5\n7 bad 6\n"
        )
    };
    for op in ["mul", "udiv", "rol"] {
        check(&scratch, "wide.btor2", wide(op))
            .exits(ERROR)
            .complains("wide.btor2:5: the design is too large")
            .complains(&format!("20000000 gates, at a `{op}` of 100001 bits"));
    }
    let lines: String = (1..=4_000_001).map(|id| format!("{id} x\n")).collect();
    check(&scratch, "long.btor2", lines)
        .exits(ERROR)
        .complains("long.btor2:4000001: the model is past the limit");
    let states: String = (2..8).map(|id| format!("{id} state 1\n")).collect();
    let registers = format!("1 sort bitvec 1000000\n{states}");
    check(&scratch, "states.btor2", registers)
        .exits(ERROR)
        .complains("states.btor2:7: ")
        .complains("past the limit of 5000000 bits");
}

#[test]
fn a_chain_of_half_a_million_gates_is_ordinary() {
    const GATES: usize = 500_000;
    let scratch = Scratch::new();
    // Each gate reads the one before it, which the ASCII file lists after it.
    let operand = |gate: usize| 2 + 2 * (gate % 3);
    let gates = (4..4 + GATES).rev().map(|gate| format!("{} {} {}\n", 2 * gate, 2 * gate - 1, operand(gate)));
    let aag = format!("aag {} 3 0 0 {GATES} 1\n2\n4\n6\n{}\n", GATES + 3, 2 * (GATES + 3) + 1);
    scratch.write("chain.aag", aag + &gates.collect::<String>());
    scratch.lor(&["check", "chain.aag", "--mode", "bmc", "--depth", "1"]).exits(FAIL);

    let last = GATES + 4;
    let gates: String = (5..=last).map(|id| format!("{id} and 1 -{} {}\n", id - 1, 2 + id % 3)).collect();
    let btor2 = format!("1 sort bitvec 1\n2 input 1\n3 input 1\n4 input 1\n{gates}");
    let end = format!("{} and 1 {last} -{}\n{} bad {}\n", last + 1, 2 + last % 3, last + 2, last + 1);
    scratch.write("chain.btor2", btor2 + &end).lor(&["check", "chain.btor2"]).exits(PASS);
}
