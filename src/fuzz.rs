//! What the targets in `fuzz/` do with their input. A panic, a crash or a hang is a finding.

use crate::base::yaml::Document;
use crate::base::{Meter, text};
use crate::circuit::write::{self, Encoding, Symbols};
use crate::circuit::{BitTrace, blast};
use crate::cuts::{Config, Plan};
use crate::evidence::certify::certify;
use crate::frontend;
use crate::model::{Model, replay, write_btor2};
use crate::pqe::Problem;
use crate::setup;

/// Larger models are only read, so that the fuzzer keeps its pace.
const SMALL_NODE_BITS: u64 = 48;
const SMALL_NODES: usize = 2000;

const BTOR2_SEED: &str = include_str!("../fuzz/seeds/btor2/operators.btor2");
const AIGER_SEED: &str = include_str!("../fuzz/seeds/aiger/counter.aag");

/// The text handed to the C parser, and all that is built from it.
pub fn btor2(bytes: &[u8]) {
    if let Ok(model) = text::decode(bytes.to_vec()).and_then(|text| frontend::btor2::parse(&text, "fuzz")) {
        exercise(&model);
    }
}

/// Both forms of AIGER.
pub fn aiger(bytes: &[u8]) {
    if let Ok(model) = frontend::aiger::parse(bytes.to_vec(), "fuzz") {
        exercise(&model);
    }
}

/// A netlist, and the model that is made of it.
pub fn rtlil(bytes: &[u8]) {
    let Ok(design) = text::decode(bytes.to_vec()).and_then(|text| frontend::rtlil::parse(&text, "fuzz"))
    else {
        return;
    };
    frontend::rtlil::parse(&frontend::rtlil::write(&design), "written").expect("written RTLIL is valid");
    let is_small =
        design.modules.iter().flat_map(|it| &it.wires).all(|it| u64::from(it.width) <= SMALL_NODE_BITS);
    if let Some(Ok(lowered)) = is_small.then(|| frontend::netlist::lower(&design, &Default::default())) {
        exercise(&lowered.model);
    }
}

/// A library of cells, up to their Verilog.
pub fn liberty(bytes: &[u8]) {
    let _ = text::decode(bytes.to_vec())
        .and_then(|text| frontend::liberty::Library::default().add(&text, "fuzz"));
}

/// The other readers: DIMACS, `lor.yaml`, and witnesses in both formats.
pub fn text(bytes: &[u8]) {
    let Ok(text) = text::decode(bytes.to_vec()) else { return };
    let meter = Meter::default();
    let words = frontend::btor2::parse(BTOR2_SEED, "seed").expect("the seed is valid");
    let bits = frontend::aiger::parse(AIGER_SEED.into(), "seed").expect("the seed is valid");
    let _ = Problem::parse(&text);
    let _ = setup::config::read(&Document::new(&text, "fuzz"), &mut Default::default());
    if let Ok(config) = Config::parse(&text, "fuzz") {
        let _ =
            Plan::with_config(&config, &words, &blast(&words, &meter).expect("the seed is small").circuit);
    }
    for model in [words, bits] {
        let _ = certify(&model, &[0], bytes.to_vec(), "fuzz", &meter);
    }
}

/// A model that was accepted can be written and read again, and its circuit agrees with the simulator.
fn exercise(model: &Model) {
    if model.nodes.len() > SMALL_NODES || model.nodes.iter().any(|node| node.sort.bits() > SMALL_NODE_BITS) {
        return;
    }
    frontend::btor2::parse(&write_btor2(model), "written").expect("written BTOR2 is valid");
    let blasted = blast(model, &Meter::default()).expect("the model is small");
    let circuit = &blasted.circuit;
    let file = write::aiger(circuit, &Symbols::of(model, circuit), Encoding::Binary);
    frontend::aiger::parse(file, "written").expect("written AIGER is valid");

    let start = circuit.latches.iter().map(|latch| latch.init.unwrap_or(true)).collect();
    let inputs = (0..2).map(|step| (0..circuit.inputs.len()).map(|input| (input + step) % 3 == 0).collect());
    let bits = BitTrace { start, inputs: inputs.collect() };
    let (mut allowed, mut failing) = (true, Vec::new());
    circuit.play(&bits, |values| {
        allowed &= circuit.constraints.iter().all(|constraint| constraint.pattern(values) & 1 == 1);
        failing = (0..circuit.bads.len()).filter(|&bad| circuit.bads[bad].pattern(values) & 1 == 1).collect();
        true
    });
    if allowed {
        assert_eq!(replay(model, &blasted.trace(model, &bits)).expect("the constraints hold"), failing);
    }
}

#[cfg(test)]
mod tests {
    use crate::base::Rng;

    /// Each seed as it is, cut short at every byte, and with random bytes changed.
    fn survives_damage(name: &str, target: fn(&[u8])) {
        let mut rng = Rng::new(0);
        let seeds = std::fs::read_dir(format!("{}/fuzz/seeds/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        for seed in seeds.map(|entry| std::fs::read(entry.unwrap().path()).unwrap()) {
            (0..=seed.len()).for_each(|length| target(&seed[..length]));
            for _ in 0..500 {
                let mut bytes = seed.clone();
                bytes[rng.below(seed.len())] = seed[rng.below(seed.len())];
                target(&bytes);
            }
        }
    }

    #[test]
    fn damaged_files_cause_no_panic_and_no_disagreement() {
        survives_damage("btor2", super::btor2);
        survives_damage("aiger", super::aiger);
        survives_damage("rtlil", super::rtlil);
        survives_damage("liberty", super::liberty);
        survives_damage("text", super::text);
    }
}
