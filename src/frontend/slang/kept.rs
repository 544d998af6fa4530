//! What a session keeps of a design, so that its files are read once and slang runs only for new statements.

use super::host::{self, Opened, Request};
use crate::base::meter::Stop;
use crate::base::tuning::tcl::KEPT_ANSWERS;
use crate::base::{Result, output, text};
use std::collections::{BTreeMap, VecDeque};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

type Settings = Vec<(&'static str, String)>;

#[derive(Debug, Default)]
pub struct Kept {
    /// By the name of the file.
    texts: Mutex<BTreeMap<String, String>>,
    answers: Mutex<VecDeque<(Settings, Opened, String)>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Kept {
    /// The text that the file had when it was first read.
    pub(super) fn read(&self, path: &Path) -> Result<String> {
        if let Some(text) = lock(&self.texts).get(&text::name(path)) {
            return Ok(text.clone());
        }
        let text = text::read(path)?;
        output::protect(path);
        lock(&self.texts).insert(text::name(path), text.clone());
        Ok(text)
    }

    /// Adds the included files, and those of library folders.
    pub(super) fn add_texts(&self, texts: &mut Vec<(String, String)>) {
        let mut others = lock(&self.texts).clone();
        texts.iter().for_each(|(name, _)| drop(others.remove(name)));
        texts.extend(others);
    }

    pub(super) fn ask(&self, request: &Request, stop: &Stop) -> Result<(Opened, String)> {
        if let Some((_, opened, json)) = lock(&self.answers).iter().find(|it| it.0 == request.settings) {
            return Ok((opened.clone(), json.clone()));
        }
        let (opened, json) = host::ask(request, stop)?;
        if opened.failure.is_none() {
            opened.files.iter().try_for_each(|path| self.read(path).map(drop))?;
            let mut answers = lock(&self.answers);
            answers.push_front((request.settings.clone(), opened.clone(), json.clone()));
            answers.truncate(KEPT_ANSWERS);
        }
        Ok((opened, json))
    }
}
