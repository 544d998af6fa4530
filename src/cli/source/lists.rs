//! The files on the command line, with file lists and `+incdir+` and `+define+` among them, in their order.

pub use crate::frontend::lists::Listed;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use std::path::{Path, PathBuf};

#[derive(Args)]
struct Words {
    /// Verilog or SystemVerilog files, +incdir+DIR and +define+NAME, or one BTOR2 or AIGER file; `-` is
    /// standard input
    #[arg(required_unless_present_any = ["lists", "local_lists"], value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Read a file list, whose paths start at the current folder; may be repeated
    #[arg(short = 'f', value_name = "FILE", help_heading = "Verilog")]
    lists: Vec<PathBuf>,
    /// Read a file list, whose paths start at its own folder; may be repeated
    #[arg(short = 'F', value_name = "FILE", help_heading = "Verilog")]
    local_lists: Vec<PathBuf>,
}

impl Args for Listed {
    fn augment_args(command: Command) -> Command {
        Words::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Words::augment_args_for_update(command)
    }
}

impl FromArgMatches for Listed {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let Words { files, lists, local_lists } = Words::from_arg_matches(matches)?;
        let mut words = Vec::new();
        for (id, paths) in [("files", files), ("lists", lists), ("local_lists", local_lists)] {
            words.extend(
                matches.indices_of(id).into_iter().flatten().zip(paths).map(|(at, path)| (at, id, path)),
            );
        }
        words.sort();
        let mut listed = Self::default();
        let read = words.into_iter().try_for_each(|(_, id, path)| match (id, path.to_str()) {
            ("files", Some(word)) if word.starts_with('+') && !path.exists() => {
                listed.plus(word, Path::new(""))
            }
            ("files", _) => {
                listed.files.push(path);
                Ok(())
            }
            _ => listed.list(&path, id == "local_lists"),
        });
        read.map(|()| listed).map_err(|error| clap::Error::raw(clap::error::ErrorKind::Io, error))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|listed| *self = listed)
    }
}
