//! Memories, as arrays.
//!
//! In Verilog a read outside the declared words is undefined, and a write there is lost. To smtbmc a
//! memory has a word for every value of the address bits that its size needs, and counts them from 0.

use super::Dialect;
use super::draft::{Moment, Role, Term, TermId, Witnessed};
use super::memory_cells::{Memory, Port, gather};
use super::site::{Site, witness_path};
use super::translate::Translator;
use crate::base::Result;
use crate::base::tuning::netlist::SMALL_ARRAY_BITS;
use crate::frontend::rtlil::{Logic, plain};
use crate::model::{Binary, Extent, Op, Sort};

struct Builder<'a, 'b> {
    to: &'b mut Translator<'a>,
    memory: &'b Memory<'a>,
    name: String,
    sort: Sort,
    index_bits: u32,
    /// The address of the first word, and the number of words that can be read.
    offset: i64,
    readable: u64,
}

pub fn translate<'a>(to: &mut Translator<'a>, cells: &[Site<'a>]) -> Result<()> {
    for memory in gather(cells, &to.wiring)? {
        let bits = |words: u64| words.next_power_of_two().ilog2().max(1);
        let (mut index_bits, mut name) = (bits(memory.size.into()), plain(memory.name).to_owned());
        let (mut offset, mut readable) = (0, 1 << index_bits);
        if to.options.dialect == Dialect::Verilog {
            (offset, readable) = (memory.offset, memory.size.into());
            let whole = u64::try_from(offset).map(|offset| bits(offset + readable));
            match whole.ok().filter(|&whole| whole <= SMALL_ARRAY_BITS.max(index_bits + 2)) {
                Some(whole) => index_bits = whole,
                None => name += "#wrapped",
            }
        }
        // The names that Yosys makes up for the tables of case statements have blanks and paths in them.
        if name.starts_with('$') {
            name = format!("table#{}", memory.reads[0].site.line());
        }
        let sort = Sort::Array { index: index_bits, element: memory.width };
        Builder { to: to.enter(memory.scope), memory: &memory, name, sort, index_bits, offset, readable }
            .build()?;
    }
    Ok(())
}

impl<'a> Builder<'a, '_> {
    fn build(&mut self) -> Result<()> {
        let (flat, memory) = (self.to.flat, self.memory);
        let is_free = self.to.free_resets.has_memory(flat, &memory.scope.path(memory.name));
        let (init, partial) = if is_free { (None, Vec::new()) } else { self.initial_words() };
        let state = self.to.draft.leaf(Role::State, self.sort, &self.name).term;
        let idle = self.to.in_reset.filter(|_| is_free);
        // A write with no clock is seen at once.
        let (early, late): (Vec<&Port>, Vec<&Port>) =
            memory.writes.iter().partition(|port| port.clock.is_none());
        let visible = early.iter().fold(state, |array, port| self.write(array, port, idle));
        let next = late.iter().fold(visible, |array, port| self.write(array, port, idle));
        let path = witness_path(self.to.flat, memory.scope, memory.name, memory.attributes);
        let leaf = self.to.draft.leaf_of(state);
        (leaf.name, leaf.init, leaf.next) = (Some(leaf.fallback.clone()), init, Some(next));
        (leaf.moment, leaf.seems_unknown) = (Moment::Registers, is_free.then_some(false));
        leaf.source = flat.source(memory.attributes);
        leaf.witness = Some(Witnessed::Memory { path, size: memory.size, partial });
        self.to.found.extents.push(Extent {
            memory: leaf.fallback.clone(),
            first: memory.offset,
            size: memory.size,
        });
        memory.reads.iter().try_for_each(|port| self.read(visible, port))
    }

    /// The array's initial value, and the words of it that are partly known.
    fn initial_words(&mut self) -> (Option<TermId>, Vec<(u32, String)>) {
        let (width, draft) = (self.memory.width as usize, &mut self.to.draft);
        let is_known = |bit: &Logic| bit.known().is_some();
        let words = self.memory.init.chunks_exact(width).take(self.memory.size as usize);
        let words: Vec<(u32, &[Logic])> =
            (0..).zip(words).filter(|(_, word)| word.iter().any(is_known)).collect();
        let Some(&(_, first)) = words.first() else { return (None, Vec::new()) };
        if words.len() as u64 == self.readable
            && first.iter().all(is_known)
            && words.iter().all(|it| it.1 == first)
        {
            return (Some(draft.literal(first)), Vec::new());
        }
        let open = draft.leaf(Role::State, self.sort, &format!("{}#initial", self.name)).term;
        let (mut array, mut partial) = (open, Vec::new());
        for (position, word) in words {
            let index = draft.constant(
                self.index_bits,
                (self.offset + i64::from(position)).rem_euclid(1 << self.index_bits) as u64,
            );
            let mut value =
                draft.literal(&word.iter().map(|&bit| (bit == Logic::One).into()).collect::<Vec<_>>());
            if !word.iter().all(is_known) {
                let mask = draft.literal(&word.iter().map(|bit| is_known(bit).into()).collect::<Vec<_>>());
                let free = draft.binary(Binary::Read, open, index);
                value = draft.masked(mask, value, free);
                partial.push((
                    position,
                    word.iter().rev().map(|&bit| ['0', '1', 'x', 'x'][bit as usize]).collect(),
                ));
            }
            array = draft.add(Term::Op(Op::Write { array, index, value }), self.sort);
        }
        (Some(array), partial)
    }

    /// The index in the array, and whether the address is of a word that exists.
    fn locate(&mut self, port: &Port) -> (TermId, TermId) {
        let draft = &mut self.to.draft;
        let address = draft.word(&port.address);
        let index = draft.resize(address, self.index_bits, self.offset < 0);
        if self.to.options.dialect == Dialect::Smtbmc {
            return (index, draft.constant(1, 1u8));
        }
        // Yosys does not say whether an address is signed. It must be where some are negative.
        let wide = draft.resize(address, draft.width(address).max(u64::BITS), self.offset < 0);
        let (first, end) = (self.offset as u64, (self.offset + self.readable as i64) as u64);
        let below = if self.offset < 0 { Binary::Slt } else { Binary::Ult };
        let [first, end] = [first, end].map(|bound| {
            let bound = draft.constant(u64::BITS, bound);
            let bound = draft.resize(bound, draft.width(wide), true);
            draft.binary(below, wide, bound)
        });
        (index, draft.and_not(end, first))
    }

    fn read(&mut self, array: TermId, port: &Port<'a>) -> Result<()> {
        if port.clock.is_some() {
            let name = self.memory.scope.path(self.memory.name);
            return Err(port
                .site
                .error(format!("the memory `{name}` has a clocked read port: run Yosys's `memory_nordff`")));
        }
        let ((index, exists), draft) = (self.locate(port), &mut self.to.draft);
        let (word, undefined) =
            (draft.binary(Binary::Read, array, index), draft.undefined(self.memory.width));
        self.to.wiring.drive(&port.data, draft.ite(exists, word, undefined), &port.site.cell.attributes);
        Ok(())
    }

    /// Nothing is written while `idle` is 1.
    fn write(&mut self, array: TermId, port: &Port<'a>, idle: Option<TermId>) -> TermId {
        let ((index, mut happens), draft) = (self.locate(port), &mut self.to.draft);
        let (data, mask) = (draft.word(&port.data), draft.word(&port.enable));
        if let Some(idle) = idle {
            happens = draft.and_not(happens, idle);
        }
        if let Some((clock, rising)) = port.clock {
            let tick = self.to.tick(clock, rising, &port.site.cell.attributes);
            happens = self.to.draft.and(happens, tick);
        }
        let none = self.to.draft.constant(self.memory.width, 0u8);
        let mask = self.to.draft.ite(happens, mask, none);
        self.to.draft.add(Term::Store { array, index, data, mask }, self.sort)
    }
}
