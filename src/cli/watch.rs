//! Runs work on a thread of its own, and ends it on time, on a signal or when memory runs out.
//!
//! Work is asked to end through its [`Stop`]. Work that does not, because it is blocked on a pipe or
//! deep in a library, is left behind after a short wait, and dies with the process.

use crate::base::meter::{Stop, until_stopped};
use crate::base::{Error, Result};
use crate::evidence::report::Interruption;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock, Once};
use std::time::{Duration, Instant};

/// How often the limits are looked at. A result is seen at once.
const TICK: Duration = Duration::from_millis(20);

/// How long work may go on after an interruption, and how long each later piece of work may take.
/// With two later ones, for the evidence and the report, they stay within a second.
const GRACE: Duration = Duration::from_millis(400);
const LATER_GRACE: Duration = Duration::from_millis(240);

/// Address space only: pages are used as they are touched.
const STACK_BYTES: usize = 64 << 20;

static SIGNALLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub struct Watch {
    start: Instant,
    timeout: Option<Duration>,
    memory_bytes: Option<u64>,
    stop: Stop,
    interruption: Option<Interruption>,
}

enum Message<News, T> {
    News(News),
    Done(Result<T>),
}

impl Watch {
    /// Starts the clock, and takes over SIGINT, SIGTERM and SIGHUP.
    pub fn new(timeout: Option<Duration>, memory_bytes: Option<u64>) -> Self {
        catch_signals();
        Self { start: Instant::now(), timeout, memory_bytes, stop: Stop::default(), interruption: None }
    }

    pub fn elapsed(&self) -> Duration {
        self.start.elapsed()
    }

    pub fn interruption(&self) -> Option<Interruption> {
        self.interruption
    }

    /// The result of `work`, or `None` if it was interrupted before it had one.
    pub fn run<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Stop) -> Result<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.follow(|stop, _: &mut dyn FnMut(())| work(stop), |_| {})
    }

    /// As [`Self::run`]. `listen` gets what `work` tells, and `None` at each tick of the clock.
    pub fn follow<News: Send + 'static, T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Stop, &mut dyn FnMut(News)) -> Result<T> + Send + 'static,
        mut listen: impl FnMut(Option<News>),
    ) -> Result<Option<T>> {
        let (sender, receiver) = mpsc::channel();
        let stop = self.stop.clone();
        let worker = move || {
            // Nobody listens once the work has been left behind.
            let mut tell = |news| drop(sender.send(Message::News(news)));
            if let Some(result) = until_stopped(|| work(&stop, &mut tell)) {
                drop(sender.send(Message::Done(result)));
            }
        };
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(worker);
        let thread = thread.map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?;
        let mut next_tick = Instant::now() + TICK;
        let mut give_up = self.interruption.map(|_| Instant::now() + LATER_GRACE);
        loop {
            match receiver.recv_timeout(next_tick.saturating_duration_since(Instant::now())) {
                Ok(Message::News(news)) => listen(Some(news)),
                Ok(Message::Done(result)) => return self.conclude(result),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return thread.join().map(|()| None).map_err(|_| super::faults::panicked());
                }
            }
            let now = Instant::now();
            if now >= next_tick {
                next_tick = now + TICK;
                listen(None);
                if self.is_interrupted() && now >= *give_up.get_or_insert(now + GRACE) {
                    return Ok(None);
                }
            }
        }
    }

    /// Ctrl-C reaches Yosys too, so an error that follows an interruption is taken as its effect.
    fn conclude<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Err(error) if !error.is_bug() && (self.stop.is_raised() || SIGNALLED.load(Relaxed)) => {
                self.is_interrupted();
                Ok(None)
            }
            result => result.map(Some),
        }
    }

    /// Looks at the limits, and raises the stop if one is reached.
    pub fn is_interrupted(&mut self) -> bool {
        self.interruption = self.interruption.or_else(|| {
            if SIGNALLED.load(Relaxed) {
                Some(Interruption::Signal)
            } else if self.timeout.is_some_and(|timeout| self.elapsed() >= timeout) {
                Some(Interruption::Timeout)
            } else {
                self.memory_bytes.filter(|&limit| resident_bytes() > limit).map(|_| Interruption::Memory)
            }
        });
        if self.interruption.is_some() {
            self.stop.raise();
        }
        self.interruption.is_some()
    }
}

/// Lets later work run, after a signal that was meant for the work under way alone.
pub fn forget_signal() {
    SIGNALLED.store(false, Relaxed);
}

fn catch_signals() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        // `nohup` asks for SIGHUP to be ignored.
        for signal in [SIGINT, SIGTERM].into_iter().chain((!is_ignored(SIGHUP)).then_some(SIGHUP)) {
            signal_hook::flag::register(signal, Arc::clone(&SIGNALLED)).expect("these signals can be caught");
        }
    });
}

fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zero is a valid `sigaction`, and with no new action the call only fills in the current one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

/// The memory that the process holds now.
#[cfg(target_os = "linux")]
fn resident_bytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
    line.and_then(|line| line.split_whitespace().next()?.parse::<u64>().ok()).unwrap_or(0) << 10
}

/// The most memory that the process has held.
#[cfg(not(target_os = "linux"))]
fn resident_bytes() -> u64 {
    // SAFETY: `rusage` is plain integers, for which zero is valid, and `getrusage` only fills it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    (usage.ru_maxrss as u64) << if cfg!(target_os = "macos") { 0 } else { 10 }
}

/// Reads the value of `--timeout`.
pub fn parse_seconds(text: &str) -> std::result::Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("expected a positive number of seconds".into())
}

/// Reads the value of `--memory`, in bytes.
pub fn parse_size(text: &str) -> std::result::Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = match unit.to_ascii_lowercase().as_str() {
        "" | "m" | "mb" | "mib" => Some(1u64 << 20),
        "g" | "gb" | "gib" => Some(1 << 30),
        _ => None,
    };
    let bytes = number.trim().parse::<f64>().ok().zip(scale).map(|(number, scale)| number * scale as f64);
    bytes
        .filter(|&bytes| bytes >= 1.0)
        .map(|bytes| bytes as u64)
        .ok_or("expected a size such as 500M or 2G".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_mebibytes_unless_they_have_a_unit() {
        assert_eq!(parse_size("500"), Ok(500 << 20));
        assert_eq!(parse_size("1.5G"), Ok(3 << 29));
        assert_eq!(parse_size("2 GiB"), Ok(2 << 30));
        for wrong in ["", "0", "-1", "G", "3 apples", "nan"] {
            assert!(parse_size(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn a_panic_calls_itself_our_bug() {
        let error = Watch::new(None, None).run::<()>(|_| panic!("planted")).unwrap_err();
        assert!(error.to_string().contains("bug in lor"));
    }

    #[test]
    fn an_interruption_does_not_hide_our_own_bug() {
        let fail_once_stopped = |error: Error| {
            Watch::new(Some(TICK), None).run::<()>(|stop| {
                while !stop.is_raised() {
                    std::thread::yield_now();
                }
                Err(error)
            })
        };
        assert!(fail_once_stopped(Error::bug("a proof failed its check")).is_err());
        assert!(matches!(fail_once_stopped(Error::new("Yosys was stopped")), Ok(None)));
    }
}
