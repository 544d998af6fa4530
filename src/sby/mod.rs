//! Runs lor as an engine of sby.
