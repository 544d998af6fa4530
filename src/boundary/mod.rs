//! Relations across a cut: the educated guess at a boundary formula.
