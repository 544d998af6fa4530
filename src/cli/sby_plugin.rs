//! `lor sby-plugin`: makes plain `sby` know the engine, or forget it.

use super::{Exit, console};
use crate::base::Result;
use crate::sby::{Plugin, PluginState, Sby};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  lor sby-plugin install && sby -f task.sby
  lor sby-plugin status --sby /opt/oss-cad-suite/bin/sby")]
pub struct Args {
    action: Action,

    /// The sby to act on [default: $SBY, or else sby or yowasp-sby from the PATH]
    #[arg(long, value_name = "PROGRAM")]
    sby: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Action {
    /// Add one folder beside sby's modules, and change none of its files
    Install,
    /// Remove that folder
    Uninstall,
    /// Say which sby was found, and whether it has the plugin
    Status,
}

pub fn run(args: Args) -> Result<Exit> {
    let sby = Sby::find(args.sby.as_deref())?;
    let plugin = Plugin::of(&sby)?;
    let state = match args.action {
        Action::Install => plugin.install().and_then(|()| describe(&plugin))?,
        Action::Uninstall if plugin.uninstall()? => "removed".to_owned(),
        Action::Uninstall | Action::Status => describe(&plugin)?,
    };
    let (program, folder) = (sby.program.display(), plugin.folder.display());
    console::print(format!("sby:    {program}\nfolder: {folder}\nplugin: {state}\n"))?;
    if let Some(misfit) = &plugin.misfit {
        console::warn(misfit);
    }
    Ok(Exit::PASS)
}

fn describe(plugin: &Plugin) -> Result<String> {
    const AGAIN: &str = "run `lor sby-plugin install` again";
    Ok(match plugin.state()? {
        PluginState::Absent => "not installed".to_owned(),
        PluginState::Installed { current: false, .. } => format!("installed, but out of date: {AGAIN}"),
        PluginState::Installed { lor, .. } if lor.exists() => {
            format!("installed, and runs {}", lor.display())
        }
        PluginState::Installed { lor, .. } => format!("installed, but {} is gone: {AGAIN}", lor.display()),
    })
}
