//! The loop of prove, look, assume and prove again.

use super::*;
use std::fs::File;
use std::os::fd::FromRawFd;

fn typed(scratch: &Scratch, commands: &str) -> Run {
    scratch.write("typed", format!("{START}{commands}"));
    let mut command = scratch.command(&["tcl", "-j", "1", "--json", "report.json"]);
    Run::of(command.stdin(File::open(scratch.path("typed")).unwrap()))
}

#[test]
fn the_design_is_read_once_and_proofs_are_kept() {
    let scratch = with_design(LINK);
    let commands = format!(
        "prove -all -asserts\nfile delete top.sv\nvisualize -property link.bounded\n{RULES}assume {{\n  d != 3\n}}\n\
         puts [get_status {{link.bounded link._assert_1}}]\nprove -all -asserts\nprove -all -asserts"
    );
    let run = typed(&scratch, &commands).exits(PASS).prints("link.bounded fails").prints("unknown proven\n");
    run.prints("kept from an earlier `prove`: 1").prints("kept from an earlier `prove`: 2");
    assert_eq!(scratch.verdicts(), "link.bounded proved, link._assert_1 proved");
}

#[test]
fn a_proof_goes_with_what_it_rests_on() {
    let scratch = with_design(LINK);
    let first = "assume -name calm {!push && !pop}\nprove -property link.bounded\n";
    for change in ["assume -disable calm", "stopat level", "reset -none", "abstract -init_value level"] {
        typed(&scratch, &format!("{first}{change}\nprove -property link.bounded"))
            .exits(FAIL)
            .prints("PASS: 1 proved");
    }
    let conflict = format!("{first}assume push\nprove -property link.bounded");
    typed(&scratch, &conflict).exits(ERROR).complains("These conflict");
}

#[test]
fn a_kept_proof_may_become_vacuous() {
    let scratch = with_design(LINK);
    let commands = "assert -name up {level == 1 && push && !pop |=> level == 2}\nprove -property up\n\
                    assume !push\nprove -property up";
    typed(&scratch, commands).exits(PASS).prints("PASS: 1 proved\n").prints("PASS: 1 proved (1 vacuous)");
}

#[test]
fn a_bad_command_is_taken_back() {
    let scratch = with_design(LINK);
    let commands = "assume {nothing}\nprove -property link._assert_1\nexit\n";
    typed(&scratch, commands).exits(ERROR).complains("<stdin>:5: use of undeclared").prints("PASS: 1 proved");

    let (mut keyboard, mut terminal) = (0, 0);
    // SAFETY: `openpty` only fills in two descriptors, which the files then own.
    let (mut keyboard, terminal) = unsafe {
        let none = std::ptr::null_mut();
        assert_eq!(libc::openpty(&mut keyboard, &mut terminal, none, none.cast(), none.cast()), 0);
        (File::from_raw_fd(keyboard), File::from_raw_fd(terminal))
    };
    std::io::Write::write_all(&mut keyboard, format!("{START}{commands}").as_bytes()).unwrap();
    Run::of(scratch.command(&["tcl", "-j", "1"]).stdin(terminal)).exits(PASS).prints("[<embedded>] % ");
}
