use super::Logic::*;
use super::*;

const SAMPLE: &str = r#"# A comment
autoidx 7
attribute \top 1
module \m
  parameter \W 2
  attribute \src "a \"b\"\\\303\251\n"
  wire width 4 offset -1 upto input 1 signed \a
  wire width 7 $y
  memory width 4 size 5 offset 1 \ram
  cell $not $1
    parameter signed \A_WIDTH 4's0100
    connect \A { \a [3:2] [0] 3'x }
    connect \Y { }
  end
  connect $y { 3'1 \a }
end
"#;

#[test]
fn statements_constants_and_signals_are_read() {
    let design = parse(SAMPLE, "m.il").unwrap();
    let module = &design.modules[0];
    assert!(module.attributes.is_set("top"));
    assert_eq!(module.wires[0].attributes.text("src"), Some("a \"b\"\\é\n"));
    assert_eq!((module.wires[0].offset, module.wires[0].port), (-1, Some((Flow::Input, 1))));
    assert_eq!((module.memories[0].size, module.memories[0].offset), (5, 1));
    assert_eq!(module.cells[0].parameters.number("A_WIDTH"), Some(4));
    assert_eq!(module.cells[0].port("A").unwrap()[2..], [Bit::Const(X), Bit::Wire(0, 2)]);
    assert_eq!(module.connections[0].1[3..6], [Bit::Wire(0, 3), Bit::Const(One), Bit::Const(Zero)]);
}

#[test]
fn what_is_written_reads_back() {
    let design = parse(SAMPLE, "m.il").unwrap();
    assert_eq!(parse(&write(&design), "m.il").unwrap(), design);
}

#[test]
fn a_fault_is_named_with_its_line() {
    let cases = [
        ("connect \\b 1'0", "m.il:3: the wire \\b is not declared"),
        ("connect \\a [1] 1'0", "m.il:3: [1:1] is no part of 1 bits"),
        ("connect \\a 2'0", "m.il:3: the two sides of a connection differ in width"),
        ("connect { \\a", "m.il:3: expected a number"),
        ("wire \\a", "m.il:3: the wire \\a is declared twice"),
        ("attribute \\s \"open\\", "m.il:3: a string is not closed"),
        ("attribute \\s 99999999999'x", "m.il:3: a constant cannot have"),
        ("process $p", "m.il:3: the design still has a process"),
        ("", "m.il:2: the file ends inside a module"),
    ];
    for (line, message) in cases {
        let error = parse(&format!("module \\m\nwire \\a\n{line}"), "m.il").unwrap_err().to_string();
        assert!(error.starts_with(message), "{error}");
    }
}

#[test]
fn numbered_names_are_spelt_out() {
    let text = "metadata\n twines\n suffix 9 7 \".q\"\n root 7 \"u\"\n root 8 \"$t\"\n suffix 5 5 \"x\"\n end\nend\n\
                module $pub@7\n attribute $pub@7 \"a $pub@9\"\n wire $pub@9 # u.q\n wire $priv@8\nend\n";
    let module = &super::parse(text, "t.il").unwrap().modules[0];
    assert_eq!([&module.name, &module.wires[0].name, &module.wires[1].name], ["\\u", "\\u.q", "$t"]);
    assert_eq!(module.wires[0].attributes.text("u"), Some("a $pub@9"));
    for missing in ["@5", "@6"] {
        let error = super::parse(&text.replace("@8", missing), "t.il").unwrap_err().to_string();
        assert!(error.starts_with("t.il:12: the name $priv@"), "{error}");
    }
}
