//! Tuning values of the check of liveness.
