//! `lor regress` and the HTML page, with a real sby, a real Slurm and a real browser.

mod browser;
mod changes;
mod cluster;
mod coverage;
mod inputs;
mod local;
mod night;
mod page;
mod replayed;
mod scripts;
mod slurm;
mod stored;
mod traces;
