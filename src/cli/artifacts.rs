//! The evidence files of `lor check`: their flags, their names, and writing them.

use crate::base::{Meter, Result, output};
use crate::circuit::write::{Encoding, Symbols, aiger};
use crate::circuit::{Invariant, blast};
use crate::evidence::outcome::{Outcome, Proof, Status};
use crate::evidence::report::{Report, Verdict};
use crate::evidence::testbench::{Unit, testbench};
use crate::evidence::{certificate, verilog, waveform, witness};
use crate::model::{Model, Trace};
use crate::regress::check_page;
use rustc_hash::FxHashMap;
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
    /// Write a trace as a Verilog test bench; several are numbered
    #[arg(long, value_name = "FILE")]
    testbench: Option<PathBuf>,
    /// Have the test bench drive this instance's module, and not the top one
    #[arg(long, value_name = "PATH", requires = "testbench")]
    testbench_top: Option<String>,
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
    testbench: Option<PathBuf>,
}

/// The waveform of each distinct trace, with the properties that it is for.
type Waveforms = Vec<(Vec<usize>, Vec<u8>)>;

/// What `--html` writes, beside the report.
pub struct Page {
    pub path: PathBuf,
    pub name: String,
    pub waveforms: Waveforms,
}

impl Page {
    pub fn write(&self, report: &Report) -> Result<()> {
        output::write(&self.path, check_page(&self.name, report, &self.waveforms).as_bytes())
    }
}

pub fn waveforms(model: &Model, outcome: &Outcome) -> Result<Waveforms> {
    let of_trace = |(trace, properties): (&Arc<Trace>, Vec<usize>)| {
        waveform::waveform(model, trace, &properties).map(|vcd| (properties, vcd))
    };
    distinct_traces(outcome).into_iter().map(of_trace).collect()
}

/// In the order of their first properties, each with all that it is for.
fn distinct_traces(outcome: &Outcome) -> Vec<(&Arc<Trace>, Vec<usize>)> {
    let mut sorted: Vec<_> = outcome.properties.iter().collect();
    sorted.sort_by_key(|(index, _)| index);
    let (mut traces, mut numbers) = (Vec::new(), FxHashMap::default());
    for (index, status) in sorted {
        let Status::Failed { trace, .. } = status else { continue };
        let number = *numbers.entry(Arc::as_ptr(trace)).or_insert(traces.len());
        if number == traces.len() {
            traces.push((trace, Vec::new()));
        }
        traces[number].1.push(*index);
    }
    traces
}

impl Artifacts {
    pub fn paths(&self) -> Vec<&Path> {
        [&self.witness, &self.vcd, &self.testbench, &self.certificate, &self.invariant]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
            .collect()
    }

    pub fn needs_whole_memories(&self) -> bool {
        self.certificate.is_some()
    }

    pub fn writes_proof(&self) -> bool {
        self.certificate.is_some() || self.invariant.is_some()
    }

    /// Writes what `outcome` has evidence for, and enters it in `report`. `check` may refuse the names.
    pub fn write(
        &self,
        model: &Model,
        outcome: &Outcome,
        parameters: &str,
        report: &mut Report,
        check: impl Fn(&[&Path]) -> Result<()>,
    ) -> Result<()> {
        let traces = self.trace_files(outcome);
        let of_traces = traces.iter().flat_map(|files| [&files.witness, &files.vcd, &files.testbench]);
        let paths = of_traces.chain([&self.certificate, &self.invariant]).flatten();
        check(&paths.map(PathBuf::as_path).collect::<Vec<_>>())?;
        let unit = Unit { instance: self.testbench_top.as_deref(), parameters };
        traces.iter().try_for_each(|files| files.write(model, &unit, report))?;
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

    fn trace_files<'a>(&self, outcome: &'a Outcome) -> Vec<TraceFiles<'a>> {
        let traces = distinct_traces(outcome);
        let several = traces.len() > 1;
        let files = |(number, (trace, properties))| {
            let name = |path: &PathBuf| if several { output::numbered(path, number) } else { path.clone() };
            let [witness, vcd, testbench] =
                [&self.witness, &self.vcd, &self.testbench].map(|it| it.as_ref().map(name));
            TraceFiles { trace, properties, witness, vcd, testbench }
        };
        traces.into_iter().enumerate().map(files).collect()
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
    fn write(&self, model: &Model, unit: &Unit, report: &mut Report) -> Result<()> {
        if let Some(path) = &self.witness {
            output::write(path, witness::witness(model, self.trace, &self.properties)?.as_bytes())?;
        }
        if let Some(path) = &self.vcd {
            output::write(path, &waveform::waveform(model, self.trace, &self.properties)?)?;
        }
        if let Some(path) = &self.testbench {
            let text = testbench(model, self.trace, unit).map_err(|error| error.in_file(path.display()))?;
            output::write(path, text.as_bytes())?;
        }
        let names =
            [&self.witness, &self.vcd, &self.testbench].map(|it| Some(it.as_ref()?.display().to_string()));
        for index in &self.properties {
            if let Ok(position) = report.properties.binary_search_by_key(index, |property| property.index) {
                let property = &mut report.properties[position];
                [property.witness, property.vcd, property.testbench] = names.clone();
            }
        }
        Ok(())
    }
}
