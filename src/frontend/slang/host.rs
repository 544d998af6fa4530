//! Runs the shim in a child process. A crash in slang then ends only that, a stopped run can kill it, and
//! all its memory is given back before the engines start.

use crate::base::meter::Stop;
use crate::base::{Error, Result, text};
use crate::frontend::scoreboard;
use serde::{Deserialize, Serialize};
use std::ffi::c_void;
use std::io::{self, PipeReader, PipeWriter, Read, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};
use sv_lang_sys as _;

/// How long a wait for the child's answer lasts before the run's stop is looked at.
const POLL_MILLISECONDS: i32 = 10;

/// Memory that the child may take beyond what lor has already. It ends an expansion that has no end.
const BASE_BYTES: u64 = 3 << 30;
const BYTES_PER_SOURCE_BYTE: u64 = 400;

/// What the shim is to do.
#[derive(Default)]
pub struct Request {
    /// A key may come several times. `driver.cpp` says what each means.
    pub settings: Vec<(&'static str, String)>,
    /// The texts of the files that the settings name, by their names there.
    pub texts: Vec<(String, String)>,
    /// Modules that are read only if the design has them, each with the name of its text.
    pub cells: Vec<(String, String)>,
    /// Where a file may lie that is named after what it defines, and how its name may end.
    pub folders: Vec<PathBuf>,
    pub suffixes: Vec<String>,
}

/// The first line of the child's answer.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Opened {
    /// The files that were read besides those of the request.
    pub files: Vec<PathBuf>,
    /// Why the last of them could not be.
    pub failure: Option<String>,
}

/// As in `driver.cpp`.
#[repr(C)]
struct Text {
    start: *const u8,
    length: usize,
}

#[repr(C)]
struct Host<'a> {
    state: *mut Child<'a>,
    setting: extern "C" fn(&mut Child<'a>, Text, usize) -> Text,
    read: extern "C" fn(&mut Child<'a>, Text) -> Text,
    library: extern "C" fn(&mut Child<'a>, Text) -> Text,
    answer: extern "C" fn(&mut Child<'a>, Text),
}

unsafe extern "C" {
    fn lor_slang_elaborate(host: *const c_void);
}

struct Child<'a> {
    request: &'a Request,
    opened: Opened,
    pipe: PipeWriter,
    /// The last text that was lent to the shim.
    lent: String,
}

impl Text {
    const NONE: Self = Self { start: std::ptr::null(), length: 0 };

    fn of(text: &str) -> Self {
        Self { start: text.as_ptr(), length: text.len() }
    }

    fn bytes(&self) -> &[u8] {
        // SAFETY: the shim passes views of strings that outlive the call. An empty one may have no start.
        if self.length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(self.start, self.length) } }
    }
}

impl Child<'_> {
    extern "C" fn setting(&mut self, key: Text, index: usize) -> Text {
        let mut values = self.request.settings.iter().filter(|it| it.0.as_bytes() == key.bytes());
        values.nth(index).map_or(Text::NONE, |(_, value)| Text::of(value))
    }

    extern "C" fn read(&mut self, path: Text) -> Text {
        let path = String::from_utf8_lossy(path.bytes());
        if let Some((_, text)) = self.request.texts.iter().find(|(name, _)| *name == path) {
            return Text::of(text);
        }
        self.opened.files.push(path.as_ref().into());
        match text::read(Path::new(path.as_ref())) {
            Ok(text) => self.lend(text),
            Err(error) => {
                self.opened.failure = Some(error.to_string());
                self.answer(Text::NONE);
                Text::NONE
            }
        }
    }

    extern "C" fn library(&mut self, name: Text) -> Text {
        let name = String::from_utf8_lossy(name.bytes());
        let Request { cells, folders, suffixes, .. } = self.request;
        if let Some((_, place)) = cells.iter().find(|(cell, _)| *cell == name) {
            return Text::of(place);
        }
        let named = |folder: &PathBuf| {
            suffixes.iter().map(|suffix| folder.join(format!("{name}{suffix}"))).find(|path| path.is_file())
        };
        match folders.iter().find_map(named) {
            Some(path) => self.lend(path.display().to_string()),
            None if scoreboard::MODULES.contains(&name.as_ref()) => Text::of(scoreboard::FILE),
            None => Text::NONE,
        }
    }

    /// If the parent has gone there is nobody to tell.
    extern "C" fn answer(&mut self, json: Text) {
        let opened = serde_json::to_string(&self.opened).unwrap_or_default();
        drop(writeln!(self.pipe, "{opened}").and_then(|()| self.pipe.write_all(json.bytes())));
    }

    fn lend(&mut self, text: String) -> Text {
        self.lent = text;
        Text::of(&self.lent)
    }

    fn run(mut self) -> ! {
        let size: usize = self.request.texts.iter().map(|(_, text)| text.len()).sum();
        let pages = std::fs::read_to_string("/proc/self/statm").unwrap_or_default();
        let pages: u64 = pages.split(' ').next().and_then(|it| it.parse().ok()).unwrap_or(0);
        let (setting, read, library, answer) = (Self::setting, Self::read, Self::library, Self::answer);
        // SAFETY: these are bare system calls, and the shim uses `host` and `self` only during its call.
        unsafe {
            #[cfg(target_os = "linux")]
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            for signal in [libc::SIGABRT, libc::SIGSEGV, libc::SIGBUS] {
                libc::signal(signal, libc::SIG_DFL);
            }
            let held = pages * libc::sysconf(libc::_SC_PAGESIZE) as u64;
            let bytes = held + BASE_BYTES + BYTES_PER_SOURCE_BYTE * size as u64;
            libc::setrlimit(libc::RLIMIT_AS, &libc::rlimit { rlim_cur: bytes, rlim_max: bytes });
            libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
            let host = Host { state: &raw mut self, setting, read, library, answer };
            lor_slang_elaborate((&raw const host).cast());
            libc::_exit(0)
        }
    }
}

/// What the shim has opened, and its answer. slang recurses on the stack of the calling thread.
pub fn ask(request: &Request, stop: &Stop) -> Result<(Opened, String)> {
    let failed = |error: io::Error| Error::new(format!("cannot run slang: {error}"));
    let (mut reader, pipe) = io::pipe().map_err(failed)?;
    // SAFETY: the child takes no lock but the allocator's, which the C library keeps sound across a fork.
    let child = unsafe { libc::fork() };
    match child {
        0 => Child { request, opened: Opened::default(), pipe, lent: String::new() }.run(),
        ..0 => return Err(failed(io::Error::last_os_error())),
        _ => drop(pipe),
    }
    let mut answer = Vec::new();
    let status = listen(&mut reader, child, stop, &mut answer).map_err(failed)?;
    if stop.is_raised() {
        return Err(Error::new("stopped while slang was reading the design"));
    }
    let answer = text::from_bytes(answer);
    match answer.split_once('\n').filter(|_| libc::WIFEXITED(status)) {
        Some((opened, tree)) => Ok((serde_json::from_str(opened).map_err(Error::bug)?, tree.to_owned())),
        None => Err(Error::new(format!(
            "slang ended by signal {} while it read the design: something may be nested too deeply, or too large",
            libc::WTERMSIG(status)
        ))),
    }
}

/// Reads until `child` has ended, and gives its status. Another child may have inherited the pipe, so its
/// end of file need not come.
fn listen(reader: &mut PipeReader, child: libc::pid_t, stop: &Stop, answer: &mut Vec<u8>) -> io::Result<i32> {
    let (mut buffer, mut status, mut has_ended) = (vec![0; 1 << 16], 0, false);
    loop {
        let mut waiting = libc::pollfd { fd: reader.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: these are bare system calls on a local, and on a child that is ours until it is reaped.
        unsafe {
            let is_ready = libc::poll(&mut waiting, 1, if has_ended { 0 } else { POLL_MILLISECONDS }) > 0;
            let count = if is_ready { reader.read(&mut buffer)? } else { 0 };
            answer.extend_from_slice(&buffer[..count]);
            if count == 0 && has_ended {
                return Ok(status);
            }
            if stop.is_raised() && !has_ended {
                libc::kill(child, libc::SIGKILL);
            }
            if count == 0 {
                has_ended = libc::waitpid(child, &mut status, if is_ready { 0 } else { libc::WNOHANG }) != 0;
            }
        }
    }
}
