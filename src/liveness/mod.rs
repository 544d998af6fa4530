//! Liveness: justice properties, checked on the safety engines.
