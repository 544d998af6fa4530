//! Tuning values of the reading of SystemVerilog.
