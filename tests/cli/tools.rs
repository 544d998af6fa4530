//! The real Yosys and sby that tests run: those that `make tools` installs.

use crate::support::*;
use std::path::PathBuf;
use std::process::Command;

/// The PATH, with the `lor` under test, `.tools/venv/bin` and `scripts` in front.
pub fn search_path() -> std::ffi::OsString {
    let lor = PathBuf::from(env!("CARGO_BIN_EXE_lor")).with_file_name("");
    let ours = [lor, repository(".tools/venv/bin").into(), repository("scripts").into()];
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    std::env::join_paths(ours.into_iter().chain(std::env::split_paths(&inherited))).unwrap()
}

pub fn tool(name: &str) -> PathBuf {
    let found =
        std::env::split_paths(&search_path()).map(|folder| folder.join(name)).find(|path| path.is_file());
    found.unwrap_or_else(|| panic!("{name} is not installed: run `make tools`"))
}

/// Makes `command` find the tools, whatever the environment of the tests says.
pub fn with_tools(command: &mut Command) -> &mut Command {
    for variable in ["YOSYS", "SMTBMC", "WITNESS", "LOR", "MAKEFLAGS"] {
        command.env_remove(variable);
    }
    command.env("PATH", search_path()).env("SBY", tool("yowasp-sby"))
}

impl Scratch {
    pub fn check(&self, args: &[&str]) -> Run {
        Run::of(self.command(&["check"]).args(args))
    }

    pub fn sby(&self, args: &[&str]) -> Run {
        Run::of(with_tools(&mut self.command(&["sby"])).args(args))
    }

    /// Writes `design` and a task for it, and runs that in the folder `task`.
    pub fn run_task(&self, options: &str, engines: &str, design: &str) -> Run {
        self.write("design.sv", design).write("task.sby", task(options, engines)).sby(&["-f", "task.sby"])
    }

    /// The same, with a Yosys that has `sim`.
    pub fn run_task_with_sim(&self, options: &str, design: &str) -> Run {
        self.write("design.sv", design).write("task.sby", task(options, "lor"));
        self.sby(&["--yosys", "native-yosys", "-f", "task.sby"])
    }

    pub fn copy_tree(&self, from: impl Into<PathBuf>, to: &str) {
        for entry in std::fs::read_dir(from.into()).unwrap().map(Result::unwrap) {
            let target = format!("{to}/{}", entry.file_name().display());
            if !entry.path().is_dir() {
                self.write(&target, std::fs::read(entry.path()).unwrap());
            } else if entry.file_name() != "__pycache__" && !entry.path().join("logfile.txt").exists() {
                self.copy_tree(entry.path(), &target);
            }
        }
    }
}

/// An sby task for the module `top` of `design.sv`.
pub fn task(options: &str, engines: &str) -> String {
    let script = "read -formal design.sv\nprep -top top";
    format!("[options]\n{options}\n[engines]\n{engines}\n[script]\n{script}\n[files]\ndesign.sv\n")
}
