//! Tests of equiv.
