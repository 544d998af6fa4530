//! `analyze`, `elaborate` and `clear`: which files there are, and what design they make.

use super::Input;
use super::properties;
use super::session::{Session, State};
use super::words::{Call, Syntax, Value};
use crate::base::{Result, text};
use crate::frontend::lists::Listed;
use crate::frontend::outline::Outline;
use crate::frontend::{Source, scoreboard};
use crate::setup::Given;
use rustc_hash::FxHashSet;
use std::path::PathBuf;
use std::sync::Arc;

/// Each language is a part of the SystemVerilog that lor reads.
const ANALYZE: Syntax = Syntax {
    options: "-sv -sv05 -sv09 -sv12 -sv17 -sva -v2k -v95 -verilog -f= -F= -f_relative_to_file_location= -v= -y= \
              -incdir= -bbox_m= -clear",
    idle: "",
};

/// lor makes no black box unasked, and always knows of unknown values and of antecedents.
const ELABORATE: Syntax = Syntax {
    options: "-top= -parameter== -bbox_m=",
    idle: "-disable_auto_bbox -bbox_a= -bbox_mul= -bbox_div= -bbox_mod= -bbox_pow= -enable_sva_isunknown \
           -create_related_covers= -no_preconditions -optimize_implication_assert -sv09_expression_mode -loop_limit=",
};

/// What `analyze` has been given.
#[derive(Clone, Default)]
pub struct Files {
    listed: Listed,
    blackboxes: Vec<String>,
}

pub struct Design {
    /// Its set-up has only the black boxes.
    pub source: Source,
    pub outline: Outline,
}

fn name_and_value(define: &str) -> (String, Option<String>) {
    define.split_once('=').map_or((define.into(), None), |(name, value)| (name.into(), Some(value.into())))
}

impl Session<'_> {
    pub fn analyze(&mut self, call: &Call) -> Result<Value> {
        let words = self.parse(call, &ANALYZE)?;
        let mut files = if words.has("-clear") { Files::default() } else { self.files.clone() };
        let earlier = files.listed.clone();
        (files.listed.folder, files.listed.variables) = (call.folder.clone(), Some(self.tcl.environment()?));
        files.blackboxes.extend(self.elements(&words.values("-bbox_m"))?.into_iter().map(|it| it.text));
        // The order of the files matters, so this walks the words themselves.
        let (listed, mut rest) = (&mut files.listed, call.words.iter().filter(|word| !word.text.is_empty()));
        while let Some(word) = rest.next() {
            let option = if words.operands.contains(word) { "" } else { ANALYZE.name_of(word)? };
            let value = match option {
                "" => word,
                _ if words.values(option).is_empty() => continue,
                _ => rest.next().ok_or_else(|| words.error(format_args!("has an empty `{option}`")))?,
            };
            if option == "-bbox_m" {
                continue;
            }
            if option.is_empty() && value.text.starts_with('+') {
                listed.plus(&value.text, &call.folder)?;
                continue;
            }
            let is_one = call.folder.join(&value.text).exists();
            for name in if is_one { vec![value.clone()] } else { self.tcl.split(value)? } {
                let path = call.folder.join(&name.text);
                match option {
                    "" if name.text.starts_with('+') => listed.plus(&name.text, &call.folder)?,
                    _ if !path.exists() => {
                        return Err(name.error(format_args!("there is no {}", path.display())));
                    }
                    "" => listed.files.push(path),
                    "-v" => listed.libraries.push(path),
                    "-y" => listed.library_dirs.push(path),
                    "-incdir" => listed.include_dirs.push(path),
                    _ => listed.list(&path, option != "-f")?,
                }
            }
        }
        refuse_late_macros(&earlier, listed, &call.command)?;
        self.files = files;
        Ok(Value::NONE)
    }

    pub fn elaborate(&mut self, call: &Call) -> Result<Value> {
        let words = self.parse(call, &ELABORATE)?;
        words.no_operands()?;
        let Files { listed, mut blackboxes } = self.files.clone();
        if listed.files.is_empty() {
            return Err(words.error("has no file to read: `analyze` comes first"));
        }
        blackboxes.extend(self.elements(&words.values("-bbox_m"))?.into_iter().map(|it| it.text));
        let parameters = words.values("-parameter");
        let shipped = scoreboard::MACROS.iter().map(|&(name, value)| (name.into(), Some(value.into())));
        let mut source = Source {
            files: listed.files,
            top: words.value("-top")?.map(|top| top.text),
            params: parameters
                .as_chunks()
                .0
                .iter()
                .map(|[name, it]| (name.text.clone(), it.text.clone()))
                .collect(),
            defines: shipped.chain(listed.defines.iter().map(|define| name_and_value(define))).collect(),
            include_dirs: listed.include_dirs,
            libraries: listed.libraries,
            library_dirs: listed.library_dirs,
            library_suffixes: listed.library_suffixes,
            kept: Some(Arc::default()),
            ..Source::default()
        };
        (source.setup.blackboxes, source.setup.reset_steps) = (blackboxes, self.host.reset_steps());
        let outline = self.host.outline(source.clone())?;
        for absent in source.setup.blackboxes.extract_if(.., |name| !outline.blackboxes.contains(name)) {
            self.warn(format!("{}: -bbox_m: the design has no instance of `{absent}`", call.command.place()));
        }
        let (top, properties) = (outline.top().name.clone(), properties::of_design(&outline));
        self.forget_design();
        self.state =
            State { design: Some(Arc::new(Design { source, outline })), properties, ..State::default() };
        self.create_embedded_task();
        Ok(Value::Text(top))
    }

    pub fn clear(&mut self, call: &Call) -> Result<Value> {
        let words = self.parse(call, &Syntax { options: "-all", idle: "" })?;
        words.no_operands()?;
        if !words.has("-all") {
            return Err(words.error("needs `-all`"));
        }
        self.forget_design();
        (self.files, self.time_limit) = Default::default();
        Ok(Value::NONE)
    }

    /// A script's verdict is about each of its designs. Who sits at a terminal has seen those of the last.
    fn forget_design(&mut self) {
        (self.state, self.covered) = Default::default();
        if self.input == Input::Terminal {
            self.ledger = Default::default();
        }
    }
}

/// A macro holds for all files in lor, so it must mean nothing new to those of an earlier `analyze`, or to
/// what they include.
fn refuse_late_macros(earlier: &Listed, all: &Listed, command: &Given) -> Result<()> {
    let new = all.defines[earlier.defines.len()..].iter().filter(|define| !earlier.defines.contains(define));
    let names: Vec<String> = new.map(|define| name_and_value(define).0).collect();
    let named = earlier.files.iter().chain(&earlier.libraries).filter(|_| !names.is_empty());
    let (mut open, mut seen): (Vec<PathBuf>, _) = (named.cloned().collect(), FxHashSet::default());
    while let Some(path) = open.pop() {
        if !seen.insert(path.canonicalize().unwrap_or(path.clone())) {
            continue;
        }
        let text = text::read(&path)?;
        let lines = text.lines().filter(|line| line.contains("`include") || line.contains("`define"));
        for name in lines.flat_map(|line| line.split(['"', '<', '>']).skip(1).step_by(2)) {
            let folders =
                all.include_dirs.iter().chain([&all.folder]).map(PathBuf::as_path).chain(path.parent());
            open.extend(folders.map(|folder| folder.join(name)).filter(|included| included.is_file()));
        }
        let mut identifiers = text.split(|it: char| !it.is_ascii_alphanumeric() && it != '_' && it != '$');
        if let Some(name) = identifiers.find(|word| names.iter().any(|name| name == word)) {
            return Err(command.error(format_args!(
                "a macro holds for all files in lor, and `{name}` would change {}, which is analyzed already. \
                 Define it in the first `analyze`",
                path.display()
            )));
        }
    }
    Ok(())
}
