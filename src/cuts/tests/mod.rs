//! Tests of configs and cuts, and the small designs that they use.

mod config;
mod cuts;
mod schema;

use super::{Config, Plan};
use crate::base::Result;
use crate::circuit::{Circuit, Signal, Word, WordKind};
use crate::model::{Direction, Instance, Model, NodeId, Property};

/// A design made of one-bit words. Its model has only what a plan looks at.
#[derive(Default)]
pub struct Sketch {
    pub model: Model,
    pub circuit: Circuit,
}

impl Sketch {
    fn word(&mut self, name: &str, kind: WordKind, bit: Signal) -> Signal {
        self.circuit.words.push(Word { name: Some(name.into()), kind, bits: vec![Some(bit)] });
        bit
    }

    pub fn input(&mut self, name: &str) -> Signal {
        let bit = self.circuit.add_input();
        self.word(name, WordKind::Input, bit)
    }

    /// A register that starts at 0.
    pub fn register(&mut self, name: &str) -> Signal {
        let bit = self.circuit.add_latch(Some(false));
        self.word(name, WordKind::Register, bit)
    }

    pub fn drive(&mut self, register: Signal, next: Signal) {
        self.circuit.latches.iter_mut().rfind(|latch| latch.signal == register).unwrap().next = next;
    }

    pub fn bad(&mut self, name: &str, bad: Signal) {
        self.circuit.bads.push(bad);
        self.model.properties.push(Property {
            node: NodeId(0),
            name: name.into(),
            source: None,
            details: Default::default(),
        });
    }

    /// An instance of `toggle`: its register `r` flips where `d` is 1, and `q` is `r & !d`. Gives `r` and `q`.
    pub fn toggle(&mut self, path: &str, d: Signal) -> (Signal, Signal) {
        let r = self.register(&format!("{path}.r"));
        let (next, q) = (self.circuit.aig.xor(r, d), self.circuit.aig.and(r, !d));
        self.drive(r, next);
        self.word(&format!("{path}.d"), WordKind::Wire, d);
        self.word(&format!("{path}.q"), WordKind::Wire, q);
        let ports = vec![("d".into(), Direction::In), ("q".into(), Direction::Out)];
        self.model.instances.push(Instance { path: path.into(), module: "toggle".into(), ports });
        (r, q)
    }

    /// Toggles that follow one input, and the property that the first two agree.
    pub fn twins(paths: &[&str]) -> Self {
        let mut sketch = Self::default();
        let x = sketch.input("x");
        let registers: Vec<Signal> = paths.iter().map(|path| sketch.toggle(path, x).0).collect();
        let differ = sketch.circuit.aig.xor(registers[0], registers[1]);
        sketch.bad("same", differ);
        sketch
    }

    /// The plan of a config whose `relax` list has these entries, one to a line from line 3.
    pub fn plan(&self, entries: &[&str]) -> Result<Plan> {
        let list: String = entries.iter().map(|entry| format!("  - {entry}\n")).collect();
        let config = Config::parse(&format!("version: 1\nrelax:\n{list}"), "lor.yaml")?;
        Plan::with_config(&config, &self.model, &self.circuit)
    }
}
