//! The child process that runs Tcl, and the messages between it and lor. `prelude.tcl` is its side of them.

use crate::base::program::{find_program, named_by};
use crate::base::tuning::tcl::TICK;
use crate::base::{Error, Result, text};
use crate::setup::Given;
use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, PipeWriter, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use tempfile::NamedTempFile;

const PRELUDE: &str = include_str!("prelude.tcl");

const MISSING: &str =
    "lor tcl needs Tcl 8.6: install it (`apt install tcl`), or set TCLSH to the path of tclsh";

pub struct Interpreter {
    child: Child,
    pipe: PipeWriter,
    messages: Receiver<Vec<String>>,
    _prelude: NamedTempFile,
}

impl Interpreter {
    /// With `outlasts_control_c`, that key is left to lor.
    pub fn start(outlasts_control_c: bool) -> Result<Self> {
        let program =
            named_by("TCLSH")?.or_else(|| find_program("tclsh8.6")).or_else(|| find_program("tclsh"));
        let program = program.ok_or_else(|| Error::new(MISSING))?;
        let failed = |cause| Error::new(format!("cannot run {}: {cause}", program.display()));
        Self::spawn(Command::new(&program), outlasts_control_c).map_err(failed)
    }

    fn spawn(mut command: Command, outlasts_control_c: bool) -> io::Result<Self> {
        let mut prelude = NamedTempFile::with_suffix(".tcl")?;
        prelude.write_all(PRELUDE.as_bytes())?;
        let ((its_input, pipe), (reader, its_output)) = (io::pipe()?, io::pipe()?);
        let descriptors = [its_input.as_raw_fd(), its_output.as_raw_fd()];
        command.arg(prelude.path()).args(descriptors.map(|it| it.to_string()));
        // SAFETY: these are bare system calls, which are safe between fork and exec.
        unsafe {
            command.pre_exec(move || {
                #[cfg(target_os = "linux")]
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
                if outlasts_control_c {
                    libc::signal(libc::SIGINT, libc::SIG_IGN);
                }
                for descriptor in descriptors {
                    libc::fcntl(descriptor, libc::F_SETFD, 0);
                }
                Ok(())
            });
        }
        let (child, (sender, messages)) = (command.spawn()?, mpsc::channel());
        std::thread::Builder::new().spawn(move || {
            let mut reader = BufReader::new(reader);
            while read_message(&mut reader).is_some_and(|message| sender.send(message).is_ok()) {}
        })?;
        Ok(Self { child, pipe, messages, _prelude: prelude })
    }

    pub fn send(&mut self, kind: &str, words: impl IntoIterator<Item = impl AsRef<str>>) -> Result<()> {
        let framed = |word: &str| format!("{}\n{word}", word.len());
        let words: Vec<String> = words.into_iter().map(|word| framed(word.as_ref())).collect();
        let message = format!("{}\n{}{}", words.len() + 1, framed(kind), words.concat());
        self.pipe.write_all(message.as_bytes()).map_err(|_| self.ended())
    }

    /// The next message, or `None` once `give_up` says so.
    pub fn receive(&mut self, mut give_up: impl FnMut() -> bool) -> Result<Option<Vec<String>>> {
        // A program that the script has started may keep the pipe open after Tcl has ended.
        let mut has_ended = false;
        loop {
            match self.messages.recv_timeout(TICK) {
                Ok(message) => return Ok(Some(message)),
                Err(_) if give_up() => return Ok(None),
                Err(RecvTimeoutError::Timeout) if !has_ended => {
                    has_ended = !matches!(self.child.try_wait(), Ok(None));
                }
                Err(_) => return Err(self.ended()),
            }
        }
    }

    fn ended(&mut self) -> Error {
        drop(self.child.kill());
        let status = self.child.wait().map_or(String::new(), |status| format!(" ({status})"));
        Error::new(format!("Tcl ended before the script did{status}"))
    }

    /// Lets Tcl close the script's files, after it has said that it exits.
    pub fn wait(&mut self, mut give_up: impl FnMut() -> bool) {
        while matches!(self.child.try_wait(), Ok(None)) && !give_up() {
            std::thread::sleep(TICK / 10);
        }
    }

    /// The elements of a Tcl list.
    pub fn split(&mut self, list: &Given) -> Result<Vec<Given>> {
        let elements = self.ask("split", &[&list.text]).map_err(|cause| list.error(cause))?;
        Ok(elements.iter().map(|element| list.with(element)).collect())
    }

    /// The places of the `names` in which Tcl's regular expression finds a match.
    pub fn search(&mut self, pattern: &Given, names: &[&str]) -> Result<Vec<usize>> {
        let places = self.ask("regexp", &[&[pattern.text.as_str()], names].concat());
        Ok(places.map_err(|cause| pattern.error(cause))?.iter().filter_map(|it| it.parse().ok()).collect())
    }

    /// The environment, as the script has left it.
    pub fn environment(&mut self) -> Result<BTreeMap<String, String>> {
        let words = self.ask("environment", &[])?;
        Ok(words.as_chunks().0.iter().map(|[name, value]| (name.clone(), value.clone())).collect())
    }

    fn ask(&mut self, kind: &str, words: &[&str]) -> Result<Vec<String>> {
        self.send(kind, words)?;
        match self.receive(|| false)?.unwrap_or_default().split_first() {
            Some((kind, words)) if kind == "list" => Ok(words.to_vec()),
            other => Err(Error::new(other.map_or(String::new(), |(_, words)| words.concat()))),
        }
    }
}

impl Drop for Interpreter {
    fn drop(&mut self) {
        drop(self.child.kill());
        drop(self.child.wait());
    }
}

fn read_message(reader: &mut impl BufRead) -> Option<Vec<String>> {
    fn number(reader: &mut impl BufRead) -> Option<u64> {
        let mut line = String::new();
        reader.read_line(&mut line).ok().and_then(|_| line.trim_end().parse().ok())
    }
    let count = number(reader)?;
    let word = |_| {
        let (length, mut bytes) = (number(reader)?, Vec::new());
        let read = reader.by_ref().take(length).read_to_end(&mut bytes).ok()?;
        (read as u64 == length).then(|| text::from_bytes(bytes))
    };
    (0..count).map(word).collect()
}
