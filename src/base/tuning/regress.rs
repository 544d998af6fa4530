//! The tuning values of `lor regress` and the HTML page.

use std::time::Duration;

/// How often child processes and signals are looked at. The shortest task takes 30 times as long.
pub const TICK: Duration = Duration::from_millis(10);

/// How long sby has to end after SIGTERM, before SIGKILL follows.
pub const TERMINATION_GRACE: Duration = Duration::from_secs(3);

/// The reports of a run in progress are rewritten after this pause, or after [`REPORT_PAUSE_FACTOR`]
/// times what they last took, so that they cost a small share of one core.
pub const REPORT_PAUSE: Duration = Duration::from_secs(30);
pub const REPORT_PAUSE_FACTOR: u32 = 50;

/// The pause between two calls of `squeue` is a tenth of the run's age, within these bounds. Slurm's
/// manual asks for few calls, and by default it forgets a finished job after 300 s.
pub const SQUEUE_PAUSE: (Duration, Duration) = (Duration::from_millis(500), Duration::from_secs(15));
pub const SQUEUE_PAUSE_DIVISOR: u32 = 10;

/// How long Slurm may refuse or fail to answer. It covers a restart of its controller, and the 300 s for
/// which finished jobs still count against `MaxJobCount`.
pub const SLURM_PATIENCE: Duration = Duration::from_secs(900);

/// How long cancelled jobs may take to leave the queue: twice Slurm's default `KillWait`.
pub const CANCEL_PATIENCE: Duration = Duration::from_secs(60);

/// How long a record may take to show on this machine: NFS caches a folder for up to 60 s by default.
pub const FILE_SYSTEM_DELAY: Duration = Duration::from_secs(70);

/// A run queues at most `MaxJobCount` divided by this, to leave room for the cluster's other users.
pub const QUEUE_SHARE_DIVISOR: usize = 2;

/// The lines shown on each side of a property, the most of its own, and the most characters of each.
pub const EXCERPT_CONTEXT: usize = 3;
pub const EXCERPT_LINES: usize = 12;
pub const EXCERPT_COLUMNS: usize = 240;

/// The most characters that the results keep of a property with no label, and of the code before it.
pub const STATEMENT_LETTERS: usize = 1000;

/// A waveform in the page has at most these signals and last steps, which a browser draws at once.
pub const WAVEFORM_SIGNALS: usize = 400;
pub const WAVEFORM_STEPS: usize = 200;

/// Wider signals are left out unless the property reads them: no screen shows their values.
pub const WAVEFORM_WIDTH: u32 = 512;

/// The bytes of all waveforms of a page, which keep it small enough to mail, and the bounds on the share
/// of one.
pub const PAGE_WAVEFORM_BYTES: usize = 16 << 20;
pub const WAVEFORM_BYTES: (usize, usize) = (16 << 10, 1 << 20);
