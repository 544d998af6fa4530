//! Reads Verilog, BTOR2 and AIGER into a [`crate::model::Model`].
