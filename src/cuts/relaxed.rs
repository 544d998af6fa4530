//! The split of T into T^rlx and R.
//!
//! Two instances that read one wire read one node. So a region that is cut off from a wire gets a
//! copy of its own logic, which reads a new input in that wire's place.

use super::Boundary;
use super::ownership::{Ownership, Reader, Source};
use crate::base::tuning::cuts::relaxed::*;
use crate::circuit::{Circuit, Signal};
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// One conjunct of R: `free == driver`.
#[derive(Clone, Copy, Debug)]
pub struct CutWire {
    /// The new input that the relaxed system reads.
    pub free: Signal,
    /// What the real system has there: a signal of the circuit that was cut.
    pub driver: Signal,
}

/// A node, as one reader sees it.
type View = (Reader, usize);

/// T = T^rlx ∧ R.
///
/// `circuit` is T^rlx. It extends the graph of the circuit that was cut, so every old signal keeps
/// its meaning. It has the same latches, and the free ends of `wires` follow the old inputs, in order.
#[derive(Clone)]
pub struct Relaxed {
    pub circuit: Circuit,
    pub wires: Vec<CutWire>,
    /// Where each wire is cut.
    views: Vec<View>,
    restored: FxHashSet<View>,
    origin: Arc<(Circuit, Ownership)>,
}

/// Makes all the cuts of `boundaries`. Only wires that a latch, a property or a constraint reads are cut.
///
/// `circuit` may be a simplified one. This takes a few passes over it, and two for each `between`.
pub fn cut(circuit: &Circuit, boundaries: &[&Boundary]) -> Relaxed {
    Relaxed::new(Arc::new((circuit.clone(), Ownership::new(circuit, boundaries))), FxHashSet::default())
}

impl Relaxed {
    /// The same cuts, with the wires at these indices connected again.
    ///
    /// The result extends the circuit that was first cut, and numbers its wires anew. It may have
    /// wires that this one lacks: those that only the restored logic reads.
    pub fn restore(&self, wires: &[usize]) -> Self {
        let mut restored = self.restored.clone();
        restored.extend(wires.iter().map(|&wire| self.views[wire]));
        Self::new(self.origin.clone(), restored)
    }

    /// For each wire: the region that reads it, by its order among the cuts, unless all do.
    pub(super) fn readers(&self) -> impl Iterator<Item = Option<usize>> {
        self.views.iter().map(|(reader, _)| reader.map(|region| region as usize))
    }

    fn new(origin: Arc<(Circuit, Ownership)>, restored: FxHashSet<View>) -> Self {
        let (old, ownership) = &*origin;
        let (wires, views) = (Vec::new(), Vec::new());
        let mut copier = Copier {
            relaxed: Self { circuit: old.clone(), wires, views, restored, origin: origin.clone() },
            old,
            ownership,
            shared: vec![None; old.aig.size()],
            private: FxHashMap::default(),
            copies: vec![0; old.aig.size()],
        };
        copier.relaxed.circuit.bads = old.bads.iter().map(|&bad| copier.copy(None, bad)).collect();
        copier.relaxed.circuit.constraints =
            old.constraints.iter().map(|&root| copier.copy(None, root)).collect();
        for (index, latch) in old.latches.iter().enumerate() {
            copier.relaxed.circuit.latches[index].next =
                copier.copy(ownership.owner(latch.signal.node()), latch.next);
        }
        copier.relaxed
    }
}

struct Copier<'a> {
    relaxed: Relaxed,
    old: &'a Circuit,
    ownership: &'a Ownership,
    /// The relaxed signal of each view so far: by node outside all regions, and by view inside one.
    shared: Vec<Option<Signal>>,
    private: FxHashMap<View, Signal>,
    copies: Vec<u8>,
}

impl Copier<'_> {
    fn copy(&mut self, reader: Reader, signal: Signal) -> Signal {
        let mut pending = Vec::new();
        loop {
            let view = pending.last().copied().unwrap_or((reader, signal.node()));
            match self.known(view).or_else(|_| self.make(view)) {
                Ok(made) if pending.pop().is_none() => return made ^ signal.is_negated(),
                Ok(_) => {}
                Err(needed) => pending.push(needed),
            }
        }
    }

    fn known(&self, view @ (reader, node): View) -> Result<Signal, View> {
        match reader {
            _ if node == 0 => Ok(Signal::FALSE),
            None => self.shared[node].ok_or(view),
            Some(_) => self.private.get(&view).copied().ok_or(view),
        }
    }

    /// Gives the view's signal, or a view that it has to wait for.
    fn make(&mut self, view @ (reader, node): View) -> Result<Signal, View> {
        let (source, is_cut) = self.ownership.source(self.old, reader, node);
        let made = match source {
            _ if is_cut && !self.relaxed.restored.contains(&view) => self.add_wire(view),
            Source::Other(other) => self.known((other, node))?,
            Source::Leaf => Signal::of_node(node),
            Source::Gate(_) if reader.is_some() && self.copies[node] >= MAX_COPIES => Signal::of_node(node),
            Source::Gate([a, b]) => {
                let a = self.known((reader, a.node()))? ^ a.is_negated();
                let b = self.known((reader, b.node()))? ^ b.is_negated();
                self.copies[node] += u8::from(reader.is_some());
                self.relaxed.circuit.aig.and(a, b)
            }
        };
        match reader {
            None => self.shared[node] = Some(made),
            Some(_) => _ = self.private.insert(view, made),
        }
        Ok(made)
    }

    fn add_wire(&mut self, view: View) -> Signal {
        let free = self.relaxed.circuit.add_input();
        self.relaxed.wires.push(CutWire { free, driver: Signal::of_node(view.1) });
        self.relaxed.views.push(view);
        free
    }
}
