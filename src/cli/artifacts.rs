//! The evidence files of `lor check`: their flags, their names, and writing them.

use crate::base::{Meter, Result, output};
use crate::circuit::write::{Encoding, Symbols, aiger};
use crate::circuit::{Invariant, blast};
use crate::evidence::outcome::{Outcome, Proof, Status};
use crate::evidence::report::{Report, Verdict};
use crate::evidence::{certificate, verilog, waveform, witness};
use crate::model::{Model, Trace};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Artifacts {
    /// Write a trace as a BTOR2 witness, or an AIGER one for an AIGER model; several are numbered
    #[arg(long, value_name = "FILE")]
    witness: Option<PathBuf>,
    /// Write a trace as a waveform; several are numbered
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Write the proof as an AIGER witness circuit, as Certifaiger reads it; ASCII if FILE is *.aag
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Write the invariant as Verilog assertions
    #[arg(long, value_name = "FILE")]
    invariant: Option<PathBuf>,
}

/// A distinct trace, the properties that it is for, and its files.
struct TraceFiles<'a> {
    trace: &'a Arc<Trace>,
    properties: Vec<usize>,
    witness: Option<PathBuf>,
    vcd: Option<PathBuf>,
}

impl Artifacts {
    pub fn paths(&self) -> Vec<&Path> {
        [&self.witness, &self.vcd, &self.certificate, &self.invariant]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
            .collect()
    }

    pub fn needs_whole_memories(&self) -> bool {
        self.certificate.is_some()
    }

    /// Writes what `outcome` has evidence for, and enters it in `report`. `check` may refuse the names.
    pub fn write(
        &self,
        model: &Model,
        outcome: &Outcome,
        report: &mut Report,
        check: impl Fn(&[&Path]) -> Result<()>,
    ) -> Result<()> {
        let traces = self.trace_files(outcome);
        let of_traces = traces.iter().flat_map(|files| [&files.witness, &files.vcd]);
        let paths = of_traces.chain([&self.certificate, &self.invariant]).flatten();
        check(&paths.map(PathBuf::as_path).collect::<Vec<_>>())?;
        traces.iter().try_for_each(|files| files.write(model, report))?;
        match &outcome.proof {
            Some(proof) if proof.abstracts_memory => {
                let why = "the proof is over a few cells of a large memory; try --off memory-abstraction";
                let unwritten =
                    self.invariant.iter().map(|path| format!("{} was not written: {why}", path.display()));
                report.warnings.extend(unwritten);
                Ok(())
            }
            Some(proof) => self.write_proof(model, proof, report),
            // With nothing to prove, the invariant `true` does.
            None if outcome.properties.is_empty() && self.certificate.is_some() => {
                let circuit = blast(model, &Meter::default())?.circuit;
                let proof = Proof { circuit, invariant: Invariant::default(), abstracts_memory: false };
                self.write_proof(model, &proof, report)
            }
            None => {
                let missing = [&self.certificate, &self.invariant].into_iter().flatten();
                let missing = missing.filter(|_| report.verdict != Verdict::Fail);
                let warnings: Vec<_> = missing
                    .map(|path| format!("{} was not written: there is no unbounded proof", path.display()))
                    .collect();
                report.warnings.extend(warnings);
                Ok(())
            }
        }
    }

    /// In the order of their first properties.
    fn trace_files<'a>(&self, outcome: &'a Outcome) -> Vec<TraceFiles<'a>> {
        let mut sorted: Vec<_> = outcome.properties.iter().collect();
        sorted.sort_by_key(|(index, _)| index);
        let mut traces: Vec<TraceFiles> = Vec::new();
        for (index, status) in sorted {
            let Status::Failed { trace, .. } = status else { continue };
            match traces.iter_mut().find(|files| Arc::ptr_eq(files.trace, trace)) {
                Some(files) => files.properties.push(*index),
                None => traces.push(TraceFiles { trace, properties: vec![*index], witness: None, vcd: None }),
            }
        }
        let several = traces.len() > 1;
        for (number, files) in traces.iter_mut().enumerate() {
            let name = |path: &PathBuf| if several { output::numbered(path, number) } else { path.clone() };
            (files.witness, files.vcd) = (self.witness.as_ref().map(name), self.vcd.as_ref().map(name));
        }
        traces
    }

    fn write_proof(&self, model: &Model, proof: &Proof, report: &mut Report) -> Result<()> {
        if let Some(path) = &self.certificate {
            let circuit = certificate::witness_circuit(&proof.circuit, &proof.invariant);
            let ascii = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("aag"));
            let encoding = if ascii { Encoding::Ascii } else { Encoding::Binary };
            // No names: Certifaiger would read a `=` or a `<` in one as a mapping.
            output::write(path, &aiger(&circuit, &Symbols::default(), encoding))?;
            report.certificate = Some(path.display().to_string());
            let (covered, all) = (proof.invariant.properties.len(), model.properties.len());
            if covered < all {
                report.warnings.push(format!(
                    "the certificate covers {covered} of the model's {all} properties. Certifaiger checks all \
                     of a model's together, so give it the model from `lor convert --property`; \
                     `lor certify` takes --property too"
                ));
            }
        }
        if let Some(path) = &self.invariant {
            let export = verilog::export(model, &proof.circuit, &proof.invariant);
            output::write(path, export.text.as_bytes())?;
            report.invariant = Some(path.display().to_string());
            if export.left_out > 0 {
                report.warnings.push(format!(
                    "{} leaves out {} conjuncts over state that Verilog cannot name: it holds, but may not be inductive",
                    path.display(),
                    export.left_out
                ));
            }
        }
        Ok(())
    }
}

impl TraceFiles<'_> {
    fn write(&self, model: &Model, report: &mut Report) -> Result<()> {
        if let Some(path) = &self.witness {
            output::write(path, witness::witness(model, self.trace, &self.properties)?.as_bytes())?;
        }
        if let Some(path) = &self.vcd {
            output::write(path, &waveform::waveform(model, self.trace, &self.properties)?)?;
        }
        let name = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
        for property in
            report.properties.iter_mut().filter(|property| self.properties.contains(&property.index))
        {
            (property.witness, property.vcd) = (name(&self.witness), name(&self.vcd));
        }
        Ok(())
    }
}
