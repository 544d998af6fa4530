//! A cell in one instance of its module, with checked access to its ports and parameters.

use super::flatten::{Flat, Net, Scope};
use crate::base::{Error, Result};
use crate::frontend::rtlil::{Bit, Cell, Logic, Table, plain};

#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub flat: &'a Flat<'a>,
    pub scope: &'a Scope<'a>,
    pub cell: &'a Cell,
}

impl<'a> Site<'a> {
    pub fn signal(&self, port: &str) -> Result<&'a [Bit]> {
        self.cell.port(port).map(Vec::as_slice).ok_or_else(|| self.malformed(&format!("has no port {port}")))
    }

    pub fn nets(&self, port: &str) -> Result<Vec<Net>> {
        self.signal(port).map(|signal| self.scope.nets(signal))
    }

    pub fn nets_of_width(&self, port: &str, width: usize) -> Result<Vec<Net>> {
        let nets = Some(self.nets(port)?).filter(|nets| nets.len() == width);
        nets.ok_or_else(|| self.malformed(&format!("does not have {width} bits at its port {port}")))
    }

    pub fn net(&self, port: &str) -> Result<Net> {
        self.nets_of_width(port, 1).map(|nets| nets[0])
    }

    pub fn flag(&self, parameter: &str) -> bool {
        self.cell.parameters.is_set(parameter)
    }

    pub fn count(&self, parameter: &str) -> Result<u32> {
        let count = self.cell.parameters.number(parameter).and_then(|number| number.try_into().ok());
        count.ok_or_else(|| self.malformed(&format!("has no parameter {parameter}")))
    }

    /// A parameter's lowest `width` bits, with `x` for those that it lacks.
    pub fn bits(&self, parameter: &str, width: usize) -> Vec<Logic> {
        let mut bits = self.cell.parameters.get(parameter).map_or(Vec::new(), |it| it.bits().into_owned());
        bits.resize(width, Logic::X);
        bits
    }

    pub fn line(&self) -> usize {
        self.flat.place(&self.cell.attributes).map_or(0, |place| place.line)
    }

    pub fn error(&self, cause: String) -> Error {
        self.flat.blame(&self.cell.attributes, cause)
    }

    pub fn malformed(&self, what: &str) -> Error {
        self.error(format!("the {} cell {} {what}", self.cell.kind, self.scope.path(&self.cell.name)))
    }
}

/// The path by which a Yosys witness, and sby, know a wire or a cell of `scope`.
pub fn witness_path(flat: &Flat, scope: &Scope, name: &str, attributes: &Table) -> Vec<String> {
    let parts =
        |name: &str, attributes: &Table| match attributes.text("hdlname").filter(|_| name != plain(name)) {
            Some(path) => path.split(' ').rev().map(|part| format!("\\{part}")).collect(),
            None => vec![name.to_owned()],
        };
    let origins = std::iter::successors(scope.origin, |&(parent, _)| flat.scopes[parent].origin);
    let mut path = parts(name, attributes);
    path.extend(origins.flat_map(|(_, cell)| parts(&cell.name, &cell.attributes)));
    path.reverse();
    path
}
