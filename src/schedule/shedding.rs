//! Keeps the memory of a run on a whole block in step with its work.
//!
//! Dozens of engines wait there at any time, each with its own copies of a cone, and few of them will give a verdict.

use super::Scheduler;
use crate::base::heap;
use crate::base::tuning::schedule::events::GROWTH;
use crate::base::tuning::schedule::shedding::*;
use crate::engine::Technique;

impl Scheduler<'_> {
    /// The bytes that all engines together may hold now, if the run is on a block.
    fn memory_allowance(&self) -> Option<usize> {
        let design = self.turns.as_ref().filter(|_| self.uses(Technique::Shedding))?.design_bytes;
        let copies: usize =
            self.running.values().map(|it| NODE_BYTES * it.shared.system.circuit.aig.size()).sum();
        let first = FIRST_BYTES.get().saturating_sub(design + copies).max(design / DESIGN_SHARE.get());
        Some(first * self.setup.settings.threads() + (self.pool.all_work() / WORK_FOR_A_BYTE) as usize)
    }

    /// Ends the largest engine if all hold too much. It starts again once the others have caught up with it many times over.
    pub(super) fn shed(&mut self) {
        if self.memory_allowance().is_none_or(|allowance| self.pool.all_bytes() <= allowance) {
            return;
        }
        let members = self.running.iter().flat_map(|(&number, running)| {
            running.members.iter().enumerate().map(move |(index, member)| (member.1, number, index))
        });
        let Some((worker, number, index)) = members.max_by_key(|it| self.pool.bytes(it.0)) else { return };
        if self.pool.bytes(worker) == 0 {
            return;
        }
        let (mut running, lost) =
            (self.running.remove(&number).expect("it is running"), self.pool.own_work(worker));
        let member = running.members[index].0;
        self.detail(format!(
            "task {number}: {} starts again, to free {} MiB",
            member.title,
            self.pool.bytes(worker) >> 20
        ));
        let work = self.pool.cancel(worker) + GROWTH * lost;
        self.pool.accounts[running.task.account()].work += lost;
        running.members[index].1 = self.spawn(number, &running, member, work);
        self.running.insert(number, running);
        heap::trim();
    }
}
