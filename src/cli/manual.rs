//! `lor completions` and `lor man`, both generated from the definition of the command line.

use super::{Cli, Exit, console};
use crate::base::{Error, Result};
use clap::CommandFactory;
use clap_mangen::Man;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  lor completions bash > ~/.local/share/bash-completion/completions/lor")]
pub struct CompletionArgs {
    shell: clap_complete::Shell,
}

pub fn completions(args: CompletionArgs) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "lor", &mut script);
    console::print(script)?;
    Ok(Exit::PASS)
}

pub fn man_page() -> Result<Exit> {
    console::print(render_page().map_err(Error::bug)?)?;
    Ok(Exit::PASS)
}

/// One page, with a section for each command.
fn render_page() -> std::io::Result<String> {
    let mut lor = Cli::command().disable_help_subcommand(true);
    lor.build();
    let mut page = Vec::new();
    let top = Man::new(lor.clone());
    top.render_title(&mut page)?;
    top.render_name_section(&mut page)?;
    top.render_synopsis_section(&mut page)?;
    let mut page = String::from_utf8_lossy(&page).into_owned();
    page += &verbatim("DESCRIPTION", &lor.render_long_help().to_string());
    for command in lor.get_subcommands_mut() {
        let title = format!("LOR {}", command.get_name().to_uppercase());
        page += &verbatim(&title, &command.render_long_help().to_string());
    }
    Ok(page)
}

/// A roff section that shows `text` as it is.
fn verbatim(title: &str, text: &str) -> String {
    let escaped = text.replace('\\', "\\e").replace('-', "\\-");
    let lines: String = escaped.lines().map(|line| format!("\\&{line}\n")).collect();
    format!(".SH \"{title}\"\n.nf\n{lines}.fi\n")
}
