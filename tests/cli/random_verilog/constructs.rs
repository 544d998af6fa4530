//! The constructs on which a front end goes wrong. Each declares the word `v`, and gives a claim about it
//! that holds in the usual case, so that it fails only in the construct's corner.

use super::designs::{Style, Writer};

type Construct = fn(&mut Writer, &str) -> String;

pub const CONSTRUCTS: [(&str, Construct); 13] = [
    ("keep_hierarchy", kept_instance),
    ("x in a branch", x_in_branch),
    ("x through a port", x_through_port),
    ("constant through a port", constant_through_port),
    ("select out of range", select),
    ("overlapping case", overlapping_case),
    ("odd memory", |writer, v| memory(writer, v, 0)),
    ("offset memory", |writer, v| memory(writer, v, 5)),
    ("latch", latch),
    ("tristate", tristate),
    ("gated clock", gated_clock),
    ("generate", generate),
    ("word that feeds itself", false_loop),
];

fn kept_instance(writer: &mut Writer, v: &str) -> String {
    let marks = [["(* keep_hierarchy *)", ""], ["", "(* keep_hierarchy *)"], ["(* keep *)", ""]];
    let ([on_module, on_instance], name) = (marks[writer.below(3)], format!("{}_{v}", writer.name));
    let (limit, up) = (writer.below(6), writer.signal());
    writer.modules += &format!(
        "{on_module} module {name}(input clk, input up, output reg [3:0] n = 0);\n\
         always @(posedge clk) n <= n + up;\n`ALWAYS(low, n <= {limit})\nendmodule\n"
    );
    writer.body += &format!("wire [3:0] {v};\n{on_instance} {name} {v}_u(clk, {up}[0], {v});\n");
    format!("{v} < 3")
}

fn x_in_branch(writer: &mut Writer, v: &str) -> String {
    let when = format!("{} == {}", writer.signal(), writer.below(8));
    let usual = format!("({} & 4'd3)", writer.signal());
    writer.undefined(v, &format!("{when} ? 4'bx : {usual}"), &format!("{when} ? ANY : {usual}"));
    format!("{v} < 4")
}

fn x_through_port(writer: &mut Writer, v: &str) -> String {
    let (name, when) = (format!("{}_{v}", writer.name), writer.expression(1));
    writer.modules += &format!(
        "module {name}(input clk, input load, input [3:0] d, output reg [3:0] q = 0);\n\
         always @(posedge clk) q <= load ? d : q & 4'd1;\nendmodule\n"
    );
    let open = if writer.style == Style::Explicit { format!("{v}_any") } else { "4'bx".into() };
    writer.undefined(v, &format!("{v}_q"), &format!("{v}_q"));
    writer.body = format!("wire [3:0] {v}_q;\n{}{name} {v}_u(clk, |{when}, {open}, {v}_q);\n", writer.body);
    format!("{v} < 2")
}

fn constant_through_port(writer: &mut Writer, v: &str) -> String {
    let (name, operator) = (format!("{}_{v}", writer.name), writer.pick(&["/", "%"]));
    let (signal, dividend) = (writer.signal(), writer.signal());
    let divisor = writer.pick(&["4'd0", "4'd3", &signal]).to_owned();
    let guard = if writer.style == Style::Explicit {
        "wire [3:0] any = $anyseq; assign y = d == 0 ? any :"
    } else {
        "assign y ="
    };
    writer.modules += &format!(
        "module {name}(input [3:0] n, input [3:0] d, output [3:0] y);\n{guard} n {operator} d;\nendmodule\n"
    );
    writer.body +=
        &format!("wire [3:0] {v};\n{name} {v}_u({dividend} & 4'd3, {divisor}, {v});\n`WATCH({v})\n");
    format!("{v} < 4")
}

fn select(writer: &mut Writer, v: &str) -> String {
    let (word, index) = (writer.signal(), writer.signal());
    writer.body += &format!("wire [2:0] {v}_w = {word} & 3'd1;\nwire [1:0] {v}_i = {index};\n");
    let explicit = format!("{{3'd0, {v}_i == 3 ? ANY[0] : {v}_w[{v}_i]}}");
    writer.undefined(v, &format!("{{3'd0, {v}_w[{v}_i]}}"), &explicit);
    format!("{v}_i == 0 || {v} == 0")
}

fn overlapping_case(writer: &mut Writer, v: &str) -> String {
    let (name, [high, low]) = (format!("{}_{v}", writer.name), [(); 2].map(|()| writer.signal()));
    let keyword = writer.pick(&["unique", "(* parallel_case *)", "(* parallel_case, full_case *)"]);
    let choice = match writer.style {
        Style::Explicit => "if (high) y = 1; else if (low) y = 2; else y = 0;".into(),
        _ => format!(
            "\n`ifdef FORMAL\n{keyword}\n`endif\ncase (1'b1) high: y = 1; low: y = 2; default: y = 0; endcase"
        ),
    };
    writer.modules += &format!(
        "module {name}(input high, input low, output reg [3:0] y);\nalways_comb {choice}\nendmodule\n"
    );
    writer.body += &format!("wire [3:0] {v};\n{name} {v}_u({high}[1], {low}[0], {v});\n");
    format!(
        "!{low}[0] || {v} == {}",
        writer.pick(&["2", "2 || {high}[1] && {v} == 1"]).replace("{high}", &high).replace("{v}", v)
    )
}

fn memory(writer: &mut Writer, v: &str, most_offset: usize) -> String {
    let first = if most_offset == 0 { 0 } else { 1 + writer.below(most_offset) };
    let (size, filling, edge) = ([1, 3, 4, 5, 6][writer.below(5)], writer.below(4), writer.edge());
    let (last, is_explicit) = (first + size - 1, writer.style == Style::Explicit);
    let [read, write, data, when] = [(); 4].map(|()| writer.signal());
    let range = if is_explicit { "0:15".into() } else { format!("{first}:{last}") };
    let as_registers = writer.below(3) == 0 && !is_explicit;
    writer.body +=
        &format!("{} reg [3:0] {v}_m [{range}];\n", if as_registers { "(* mem2reg *)" } else { "" });
    for address in first..=last {
        let word = ["4'd1", ["4'd0", "4'd2", "4'd3"][address % 3], "4'd2", "4'b00x1"][filling];
        if filling != 2 || address % 2 == 0 {
            writer.body += &format!("initial {v}_m[{address}] = {word};\n");
        }
    }
    let exists = |address: &str| format!("{address} >= {first} && {address} <= {last}");
    if writer.below(4) > 0 {
        writer.body += &format!("always @({edge}) if ({when}[0]) {v}_m[{write}] <= {data} & 4'd3;\n");
    }
    let word = format!("{v}_m[{read}]");
    writer.undefined(v, &word, &format!("{} ? {word} : ANY", exists(&read)));
    format!("{v} < 4 || {}", writer.pick(&["0", &format!("!({})", exists(&read))]))
}

fn latch(writer: &mut Writer, v: &str) -> String {
    let (gate, initial) = (writer.pick(&["a[3]", "!a[3]", "a[3:2] == 1"]), writer.pick(&[" = 1", ""]));
    writer.body += &format!("reg [3:0] {v}{initial};\nalways @* if ({gate}) {v} = a & 4'd3;\n");
    format!("{gate} || {v} == 1")
}

fn tristate(writer: &mut Writer, v: &str) -> String {
    let (drives, value) = (writer.expression(1), writer.signal());
    writer.undefined(
        v,
        &format!("{drives} ? {value} & 4'd3 : 4'bz"),
        &format!("{drives} ? {value} & 4'd3 : ANY"),
    );
    format!("{v} < 4")
}

fn gated_clock(writer: &mut Writer, v: &str) -> String {
    let enable = format!("{}[{}]", writer.signal(), writer.below(3));
    let clocking = match writer.style == Style::Original || writer.multiclock {
        true => format!(
            "reg {v}_open;\nalways @* if (!clk) {v}_open = {enable};\nwire {v}_clk = clk & {v}_open;\n\
             always @(posedge {v}_clk)"
        ),
        false => format!("always @(posedge clk) if ({enable})"),
    };
    writer.body += &format!(
        "reg [3:0] {v} = 0, {v}_count = 0;\n{clocking} {v} <= {v} + 1;\n\
         always @(posedge clk) {v}_count <= {v}_count + {enable};\n"
    );
    format!("{v} == {v}_count")
}

fn generate(writer: &mut Writer, v: &str) -> String {
    let (input, limit) = (writer.signal(), 1 + writer.below(4));
    let through_slang = writer.through_slang;
    let lane = |index: &str, n: &str, label: &str| {
        let mut assertion = format!("`ALWAYS({label}, {n} <= {limit} * 2)");
        if !through_slang {
            assertion = format!(
                "`ifdef FORMAL\nalways @* {label}: assert ({n} <= {limit} * 2);\n`else\n{assertion}\n`endif"
            );
        }
        format!(
            "reg [3:0] {n} = 0;\nalways @(posedge clk) {n} <= {n} + {input}[{index}] * ({index} + 1);\n\
             assign {v}[{index}] = {n}[1];\n{assertion}\n"
        )
    };
    writer.body += &format!("wire [3:0] {v};\nassign {v}[3] = 0;\n");
    writer.body += &match writer.style {
        Style::Original => {
            format!("for (genvar i = 0; i < 3; i++) begin : {v}lane\n{}end\n", lane("i", "n", "ok"))
        }
        _ => (0..3).map(|i| lane(&i.to_string(), &format!("{v}_n{i}"), &format!("{v}lane{i}ok"))).collect(),
    };
    format!("{v} != 7")
}

fn false_loop(writer: &mut Writer, v: &str) -> String {
    let (input, operator) = (writer.signal(), writer.pick(&["&", "|", "^"]));
    writer.body += &format!("wire [3:0] {v} = {{{v}[2:0] {operator} {input}[3:1], {input}[0]}};\n");
    format!("{v} != {}", writer.below(16))
}
