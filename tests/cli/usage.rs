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

#[test]
fn completions_and_the_man_page_have_the_flags_of_each_command() {
    for shell in ["bash", "zsh", "fish"] {
        Scratch::new().lor(&["completions", shell]).exits(PASS).prints("keep-going");
    }
    Scratch::new()
        .lor(&["man"])
        .exits(PASS)
        .prints(".TH lor 1")
        .prints("LOR CERTIFY")
        .prints(r"\-\-keep\-going");
}
