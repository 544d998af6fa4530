//! `lor regress` and the HTML page, with a real sby, a real Slurm and a real browser.

mod browser;
mod cluster;
mod local;
mod night;
mod page;
mod slurm;
