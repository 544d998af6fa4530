//! Checks witnesses and certificates, with no code of the engines or of their solvers.

mod netlist;
mod obligations;
mod prover;
mod replay;
mod solving;
#[cfg(test)]
mod tests;
mod witness_syntax;

use crate::base::{Error, Meter, Result, text};
use crate::circuit::blast;
use crate::frontend::aiger;
use crate::model::Model;
use obligations::Broken;

/// What the evidence shows, or why it shows nothing. Evidence that cannot be read is an error instead.
#[derive(Debug, PartialEq, Eq)]
pub enum Judgement {
    Valid(String),
    Invalid(String),
}

/// Judges the `bytes` of `file`. A certificate must cover `properties`, and a witness must claim one.
pub fn certify(
    model: &Model,
    properties: &[usize],
    bytes: Vec<u8>,
    file: &str,
    meter: &Meter,
) -> Result<Judgement> {
    let in_file = |error: Error| error.in_file(file);
    let bytes =
        if aiger::is_binary(&bytes) { bytes } else { text::decode(bytes).map_err(in_file)?.into_bytes() };
    if aiger::is_binary(&bytes) || bytes.trim_ascii_start().starts_with(b"aag") {
        return judge_certificate(model, properties, &aiger::parse(bytes, file)?, meter).map_err(in_file);
    }
    let witness = witness_syntax::parse(&String::from_utf8_lossy(&bytes), model).map_err(in_file)?;
    if !witness.claims.iter().chain(&witness.endless_claims).any(|claim| properties.contains(claim)) {
        return Ok(Judgement::Invalid("the witness is for none of the selected properties".into()));
    }
    Ok(match (replay::judge(model, &witness)?, witness.misfit) {
        (Judgement::Valid(failures), _) => Judgement::Valid(format!("the witness shows that {failures}")),
        (Judgement::Invalid(reason), None) => Judgement::Invalid(format!("the witness is wrong: {reason}")),
        (Judgement::Invalid(reason), Some(misfit)) => Judgement::Invalid(format!(
            "the witness is for another model ({}). Matched by its symbols, {reason}",
            in_file(misfit)
        )),
    })
}

fn judge_certificate(
    model: &Model,
    properties: &[usize],
    certificate: &Model,
    meter: &Meter,
) -> Result<Judgement> {
    let witness = netlist::of_aiger(certificate).ok_or_else(|| {
        Error::new("a latch that is reset to another signal is not supported in a certificate")
    })?;
    if let Some(&property) = properties.iter().find(|&&property| model.is_liveness(property)) {
        return Ok(Judgement::Invalid(format!(
            "a certificate says nothing of the liveness property {}: select the others with --property",
            model.properties[property].name
        )));
    }
    let mut circuit = match netlist::of_aiger(model) {
        Some(circuit) => circuit,
        None => blast(model, meter)?.circuit,
    };
    circuit.bads = properties.iter().map(|&index| circuit.bads[index]).collect();
    let is_smaller =
        witness.inputs.len() < circuit.inputs.len() || witness.latches.len() < circuit.latches.len();
    let reason = match netlist::pair(&circuit, &witness, certificate)?.first_broken()? {
        None => {
            let (count, all) = (properties.len(), model.properties.len());
            return Ok(Judgement::Valid(format!("the certificate proves {count} of {all} properties")));
        }
        Some(Broken::Reset) => "Reset: it starts otherwise, so it is for another model".into(),
        Some(Broken::Transition) => "Transition: it steps otherwise, so it is for another model".into(),
        Some(Broken::Safety(bads)) => {
            let names: Vec<&str> =
                bads.iter().map(|&bad| model.properties[properties[bad]].name.as_str()).collect();
            let cause = if is_smaller {
                ". It has fewer inputs or latches, so it may be for another model"
            } else {
                ""
            };
            format!("Safety: its invariant does not imply {}{cause}", names.join(", "))
        }
        Some(Broken::Base) => "Base: its invariant does not hold at the start".into(),
        Some(Broken::Inductive) => "Inductive: its invariant does not hold after a step".into(),
    };
    Ok(Judgement::Invalid(format!("the certificate fails the check {reason}")))
}
