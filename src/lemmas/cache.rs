//! The files of `--cache`: what one run has found, for the next one on the same design.
//!
//! A file is compressed JSON, so it has a checksum. It is written whole, by renaming, and a run reads only
//! those of its own design. So any number of runs may share a folder, and any of them may be killed.

use super::Template;
use crate::base::{Error, Result, output};
use crate::circuit::{Merges, hash_of};
use crate::model::Model;
use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

const VERSION: u32 = 1;
/// A file that unpacks to more than this is none of ours.
const MOST_BYTES: u64 = 1 << 29;

/// A property or a part of one by its name, or a contract by its position among the record's.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum GoalName {
    /// With its position among the named goals, for when an edit has moved its line.
    Named(String, usize),
    Contract(usize),
}

/// The units that a proof was made on, by their paths, or else the whole cone or design.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ScopeName {
    Units(Vec<String>),
    Cone,
    Design,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Proof {
    pub goals: Vec<GoalName>,
    pub scope: ScopeName,
    /// With `true` for those that are assumed at earlier steps only.
    pub assumed: Vec<(GoalName, bool)>,
    pub lemmas: Template,
    pub engine: String,
    /// The work that its check took.
    pub work: u64,
}

/// The bits that are 1, by their positions in the record's `leaves`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trace {
    pub start: Vec<usize>,
    pub steps: Vec<Vec<usize>>,
    pub engine: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Record {
    pub contracts: Vec<Template>,
    pub proofs: Vec<Proof>,
    /// The inputs and then the latches: a word's name and a bit of it, or no name and the position here.
    pub leaves: Vec<(Option<String>, usize)>,
    pub traces: Vec<Trace>,
}

pub struct Cache {
    folder: PathBuf,
    /// The file of just this model and these properties, and that of the last model with its interface.
    files: [PathBuf; 2],
    /// What simplification has merged in just this model.
    merges: PathBuf,
}

impl Cache {
    pub fn new(folder: &Path, model: &Model, properties: &[usize], is_bounded: bool) -> Self {
        let inputs =
            model.inputs.iter().filter_map(|input| Some((input.name.as_ref()?, model.sort(input.node))));
        let inputs: Vec<_> = inputs.filter(|(name, _)| !name.contains(['$', '#'])).collect();
        let instances: Vec<&String> = model.instances.iter().map(|instance| &instance.path).collect();
        let design = hash_of((&model.top, inputs, instances, is_bounded));
        let exact = hash_of((
            design,
            &model.nodes,
            properties.iter().map(|&index| &model.properties[index].name).collect::<Vec<_>>(),
        ));
        let file = |kind, key: u64| folder.join(format!("{kind}-{key:016x}.v{VERSION}.json.gz"));
        Self {
            folder: folder.to_owned(),
            files: [file("model", exact), file("design", design)],
            merges: file("merges", exact),
        }
    }

    /// Nothing, if no file can be read and understood.
    pub fn load(&self) -> Record {
        self.files.iter().find_map(|path| read(path)).unwrap_or_default()
    }

    pub fn store(&self, record: &Record) -> Result<()> {
        self.write(&self.files, record)
    }

    pub fn load_merges(&self) -> Option<Merges> {
        read(&self.merges)
    }

    pub fn store_merges(&self, merges: &Merges) -> Result<()> {
        self.write(std::slice::from_ref(&self.merges), merges)
    }

    fn write(&self, paths: &[PathBuf], content: &impl Serialize) -> Result<()> {
        let fault = |cause: std::io::Error| {
            Error::new(format!("cannot write: {cause}")).in_file(self.folder.display())
        };
        let mut packer = GzEncoder::new(Vec::new(), Compression::fast());
        packer
            .write_all(&serde_json::to_vec(content).map_err(|cause| fault(cause.into()))?)
            .map_err(fault)?;
        let bytes = packer.finish().map_err(fault)?;
        std::fs::create_dir_all(&self.folder).map_err(fault)?;
        paths.iter().try_for_each(|path| output::write(path, &bytes))
    }
}

fn read<T: DeserializeOwned>(path: &Path) -> Option<T> {
    let mut text = Vec::new();
    let file = path.is_file().then(|| std::fs::File::open(path))?.ok()?;
    GzDecoder::new(file).take(MOST_BYTES).read_to_end(&mut text).ok()?;
    serde_json::from_slice(&text).ok()
}
