//! Designs that slang's evaluator judges. The same statements are a constant function, and hardware.

use super::types::{Reach, Type, Variable};
use super::{STEPS, Writer};

impl Writer {
    pub(super) fn evaluated(&mut self) {
        let functions = if self.one_in(3) { self.function() } else { String::new() };
        let (declarations, body) = self.computation();
        let (seed, all, width) = (self.design.seed, self.all_watched(), self.design.width());
        let mut inputs: Vec<_> = self.design.stimulus.iter().map(|it| Some(format!("64'h{it:x}"))).collect();
        let first = format!("64'h{:x}", self.design.stimulus[0]);
        let form = self.below(7);
        let hardware = match form {
            0 => "assign out = compute(in);".into(),
            1 | 2 => format!("{declarations}always_comb begin\n{body}\nend\nassign out = {all};"),
            3 | 4 => format!("{declarations}always @(posedge clk) begin\n{body}\nend\nassign out = {all};"),
            5 => format!("logic [63:0] fixed = {first};\nassign out = compute(fixed);"),
            _ => format!(
                "{declarations}initial begin\nautomatic logic [63:0] in = {first};\n{body}\nend\nassign out = {all};"
            ),
        };
        match form {
            3 | 4 => inputs.insert(0, None),
            5.. => inputs.fill(Some(first)),
            _ => {}
        }
        let mut answers = String::new();
        for (step, input) in inputs[..STEPS].iter().enumerate() {
            let value = input.as_ref().map_or("'x".into(), |input| format!("compute({input})"));
            answers += &format!(
                "localparam word V{step} = {value}; localparam bit [{}:0] W{step} = {{V{step}, ~V{step}}};\n",
                2 * width - 1
            );
        }
        let steps = Vec::from_iter((0..STEPS).rev().map(|step| format!("W{step}"))).join(", ");
        self.design.text = format!(
            "module m{seed}(input clk, input [63:0] in, output [{top}:0] out, output [{}:0] want);\n\
             typedef logic [{top}:0] word;\n{}{functions}\
             function automatic word compute(input [63:0] in);\n{declarations}{body}\ncompute = {all};\nendfunction\n\
             {hardware}\n`ifndef NO_ANSWERS\n{answers}assign want = {{{steps}}};\n`endif\nendmodule\n",
            2 * STEPS * width - 1,
            self.typedefs,
            top = width - 1,
        );
    }

    /// Declarations, and statements that give each variable a value which depends on `in` alone.
    fn computation(&mut self) -> (String, String) {
        let (mut declarations, mut body) = (String::new(), String::new());
        for _ in 0..2 + self.below(2) {
            let variable = Variable { name: self.name("v"), of: self.any_type(2, false) };
            declarations += &format!("{} {};\n", variable.of.text, variable.name);
            for Variable { name, of } in variable.packed_parts() {
                body += &format!("{{{name}}} = {{in, in}} >> {};\n", self.below(64));
                self.watch(&name, of.width);
            }
            self.readable.push(variable);
        }
        (self.writable, self.operators) = (self.readable.clone(), &["="]);
        let depth = self.below(3);
        body += &self.statements(depth);
        let (wide, loose) = (self.name("wide"), self.name("loose"));
        declarations += &format!("{} {wide}, {loose};\n", Type::bits(12).text);
        self.readable.retain(|it| it.of.is_four_state);
        let any = if self.readable.is_empty() { self.literal() } else { self.read(Reach::Anywhere) };
        self.readable = self.writable.clone();
        body += &format!("\n{wide} = {};\n{loose} = {any};", self.expression(3));
        self.watch(&wide, 12);
        self.watch(&loose, 12);
        (declarations, body)
    }
}
