//! Help, usage errors, completions and the man page.

use crate::support::*;

#[test]
fn a_usage_error_does_not_read_as_fail() {
    for args in [&[][..], &["frobnicate"], &["completions"], &["man", "--no-such-flag"]] {
        assert_eq!(Scratch::new().lor(args).exits(ERROR).complains("Usage").stdout, "");
    }
}

#[test]
fn help_has_examples_and_the_version_is_the_packages() {
    Scratch::new().lor(&["--help"]).exits(PASS).prints("Examples:");
    Scratch::new().lor(&["--version"]).exits(PASS).prints(env!("CARGO_PKG_VERSION"));
}
