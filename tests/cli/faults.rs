//! Limits, signals, and outputs that cannot be written.
//!
//! The runs that are stopped here would otherwise never end, so no test needs to read a clock.

use crate::models::*;
use crate::support::*;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Child, Command, Stdio};

pub fn send(child: &Child, signal: libc::c_int) {
    // SAFETY: `kill` takes only numbers, and the child has not been reaped, so the id is still its own.
    assert_eq!(unsafe { libc::kill(child.id() as libc::pid_t, signal) }, 0);
}

/// `lor` with the words of `line`, after `setup` in a shell.
fn after_shell(scratch: &Scratch, setup: &str, line: &str) -> Run {
    let script = format!("{setup}; exec \"$0\" {line}");
    Run::of(Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_lor")]).current_dir(scratch.root()))
}

fn listing(scratch: &Scratch) -> Vec<std::ffi::OsString> {
    let mut names: Vec<_> =
        scratch.root().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    names
}

#[test]
fn the_time_limit_ends_a_search_and_a_log_gets_plain_progress() {
    let scratch = with_models();
    let run = scratch.line("check endless.btor2 -j1 --timeout 1.3 --json r.json --certificate c.aig");
    let run = run.exits(TIMEOUT).prints("TIMEOUT: ").complains("s] ");
    assert!(!(run.stderr + &run.stdout).contains('\x1b'));
    assert_eq!(scratch.json("r.json")["interrupted"], "timeout");
    assert!(!scratch.path("c.aig").exists());
}

#[test]
fn the_time_limit_ends_a_blocked_read() {
    let scratch = Scratch::new();
    let (reader, _held_open) = std::io::pipe().unwrap();
    let mut command = scratch.command(&["check", "-", "--timeout", "0.1", "--json", "r.json"]);
    Run::of(command.stdin(reader)).exits(TIMEOUT).prints("still being read");
    assert_eq!(scratch.json("r.json")["verdict"], "TIMEOUT");
}

#[test]
fn the_time_limit_ends_a_blocked_write() {
    let line = "check counter.btor2 --timeout 0.5 --vcd pipe";
    let run = after_shell(&with_models(), "mkfifo pipe", line);
    assert!(matches!(run.code, Some(ERROR | TIMEOUT)), "{run:?}");
}

/// slang waits for ever to open this include.
#[test]
fn the_time_limit_ends_slang() {
    let scratch = Scratch::new();
    scratch.write(
        "top.sv",
        "`include \"pipe\"
module top; endmodule
",
    );
    after_shell(&scratch, "mkfifo pipe", "check top.sv --timeout 0.3")
        .exits(TIMEOUT)
        .prints("still being read");
}

#[test]
fn a_signal_reports_what_is_known() {
    for signal in [libc::SIGINT, libc::SIGTERM] {
        let scratch = Scratch::new();
        scratch.write("two.btor2", format!("{ENDLESS}13 eq 1 4 3\n14 bad 13 not_one\n"));
        let mut command =
            scratch.command(&["check", "two.btor2", "-v", "--keep-going", "--witness", "w.wit"]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(progress.any(|line| line.unwrap().contains("not_one: failed")));
        send(&child, signal);
        progress.for_each(drop);
        Run::from(child.wait_with_output().unwrap())
            .exits(FAIL)
            .prints("1 failed, 1 undecided (stopped by a signal)");
        scratch.line("certify two.btor2 w.wit").exits(PASS);
    }
}

#[test]
fn the_memory_limit_ends_in_unknown() {
    let scratch = with_models();
    scratch.line("check endless.btor2 --memory 1 --json r.json").exits(UNKNOWN).prints("memory limit");
    assert_eq!(scratch.json("r.json")["interrupted"], "memory");
}

#[test]
fn no_output_replaces_an_input_under_any_name() {
    let scratch = with_models();
    scratch.write("lor.yaml", "version: 1\n");
    symlink("counter.btor2", scratch.path("link")).unwrap();
    std::fs::hard_link(scratch.path("counter.btor2"), scratch.path("w1.wit")).unwrap();
    for outputs in [
        "--vcd counter.btor2",
        "--json ./counter.btor2",
        "--certificate link",
        "--invariant w1.wit",
        "--config lor.yaml --witness lor.yaml",
        "--keep-going --engine bmc --mode bmc --witness w.wit",
    ] {
        scratch.line(&format!("check counter.btor2 {outputs}")).exits(ERROR).complains("overwrite the input");
    }
    scratch.line("convert counter.btor2 -o counter.btor2").exits(ERROR).complains("overwrite the input");
    after_shell(&scratch, "exec < counter.btor2", "check - --vcd counter.btor2").exits(ERROR);
    assert_eq!(scratch.read("counter.btor2"), COUNTER);
}

#[test]
fn an_unwritable_path_is_refused_before_the_run() {
    let scratch = with_models();
    scratch.write("kept", "mine");
    std::fs::set_permissions(scratch.path("kept"), PermissionsExt::from_mode(0o444)).unwrap();
    for (outputs, cause) in [
        ("--vcd nowhere/t.vcd", "nowhere/t.vcd: cannot write: its folder does not exist"),
        ("--json .", "it is a folder"),
        ("--witness kept", "kept: cannot write"),
        ("--vcd same --json ./same", "two outputs"),
    ] {
        scratch.line(&format!("check endless.btor2 {outputs}")).exits(ERROR).complains(cause);
    }
}

#[test]
fn a_full_disk_leaves_the_old_file_and_no_part_of_the_new() {
    let scratch = with_models();
    let before = listing(scratch.write("t.vcd", "old"));
    let run = after_shell(&scratch, "ulimit -f 0", "check counter.btor2 --vcd t.vcd");
    run.exits(ERROR).complains("t.vcd: cannot write").prints("FAIL: ");
    assert_eq!((scratch.read("t.vcd").as_str(), listing(&scratch)), ("old", before));
    scratch.line("check counter.btor2 --json /dev/full").exits(ERROR).complains("No space left");
}

#[test]
fn a_closed_pipe_is_an_error_and_the_report_is_still_written() {
    let scratch = with_models();
    for args in [&["check", "counter.btor2", "--json", "r.json"][..], &["man"], &["--help"]] {
        let mut command = scratch.command(args);
        // A socket that is shut down stays so, even if another test's child holds a copy of it.
        let (ours, theirs) = std::os::unix::net::UnixStream::pair().unwrap();
        ours.shutdown(std::net::Shutdown::Both).unwrap();
        let run = Run::of(command.stdout(std::os::fd::OwnedFd::from(theirs)));
        run.exits(ERROR).complains("cannot write to standard output");
    }
    assert_eq!(scratch.json("r.json")["verdict"], "FAIL");
}
