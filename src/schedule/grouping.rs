//! The first tasks: a main one for each component, and in it one for each group of goals that read the same units.

use super::Scheduler;
use super::pool::Account;
use super::running::Running;
use super::task::{Component, Role, Task};
use crate::base::Result;
use crate::base::tuning::schedule::grouping::*;
use crate::circuit::Signal;
use crate::cuts::{Boundary, Cut, Scope, distinct};
use crate::engine::Technique;
use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;

/// What an entry of `lor.yaml` says of tasks: its units stay together, or they are left out.
struct Entry<'a> {
    boundary: &'a Boundary,
    together: Vec<usize>,
    left_out: Vec<usize>,
}

impl<'a> Scheduler<'a> {
    pub(super) fn group(&mut self) -> Result<Vec<Task>> {
        let mut properties: Vec<usize> = (0..self.goals.len()).filter(|&goal| self.is_open(goal)).collect();
        self.pool.accounts.push(Account { weight: CHECK_WEIGHT, ..Account::default() });
        let mut constant = Vec::new();
        if self.uses(Technique::Tasks) {
            constant.extend(properties.extract_if(.., |&mut goal| self.goals[goal].signal == Signal::TRUE));
            self.find_components(&properties);
        } else {
            self.components.push(Component { goals: properties, ..Component::default() });
        }
        let entries = self.entries();
        let mut tasks = Vec::new();
        for index in 0..self.components.len() {
            let goals = self.components[index].goals.clone();
            self.components[index].open = goals.len();
            goals
                .iter()
                .for_each(|&goal| (self.goals[goal].is_main, self.goals[goal].component) = (true, index));
            let groups =
                if self.uses(Technique::Cuts) { self.find_groups(index, &entries) } else { Vec::new() };
            self.open_accounts(index, &groups);
            tasks.push(Task::new(
                goals,
                if self.components.len() > 1 { Scope::Cone } else { Scope::Design },
                index,
                Role::Main,
            ));
            tasks.extend(groups);
        }
        self.prove_plainly(constant, &[])?;
        for goal in 0..self.goals.len() {
            let parts = self.goals[goal].parts.clone();
            self.prove_plainly(Vec::from_iter((!parts.is_empty()).then_some(goal)), &parts)?;
        }
        Ok(tasks)
    }

    /// Signals whose conjunction is `signal`. A guard around a conjunction goes to each conjunct.
    fn conjuncts(&mut self, signal: Signal) -> Vec<Signal> {
        let aig = &mut self.design.aig;
        match aig.conjuncts(signal) {
            several if several.len() > 1 => several,
            _ => aig.split(&[signal]).into_iter().map(|clause| aig.any(clause)).collect(),
        }
    }

    /// Divides `goal` into a part for each class of its conjuncts.
    fn divide<K>(&mut self, goal: usize, classes: BTreeMap<K, Vec<Signal>>) -> Vec<(K, usize)> {
        if classes.len() == 1 {
            return classes.into_keys().map(|class| (class, goal)).collect();
        }
        let part = |(class, conjuncts): (K, Vec<Signal>)| {
            let signal = self.design.aig.all(conjuncts);
            let part = self.add_goal(signal, self.goals[goal].component);
            self.goals[goal].parts.push(part);
            (class, part)
        };
        classes.into_iter().map(part).collect()
    }

    fn find_components(&mut self, properties: &[usize]) {
        let conjuncts: Vec<Vec<Signal>> =
            properties.iter().map(|&goal| self.conjuncts(self.goals[goal].signal)).collect();
        let (mut of_conjuncts, mut units) = self.partition.components(&self.design, &conjuncts.concat());
        let latches = |units: &Vec<usize>| units.iter().map(|&unit| self.partition.sizes[unit]).sum();
        // The user's depth is enough for induction on the whole design, and may not be for a part.
        let sizes = || units.iter().map(latches);
        let is_one_design =
            sizes().max().is_some_and(|most: usize| 100 * most > WHOLE_PERCENT * sizes().sum::<usize>());
        if self.setup.settings.depth.is_some() && is_one_design {
            of_conjuncts.fill(0);
            units = vec![units.concat()];
        }
        self.components =
            units.iter().map(|units| Component { latches: latches(units), ..Component::default() }).collect();
        self.reuse.note_components(&units, self.partition);
        let mut of_conjuncts = of_conjuncts.into_iter();
        for (&property, conjuncts) in properties.iter().zip(conjuncts) {
            let mut classes: BTreeMap<usize, Vec<Signal>> = BTreeMap::new();
            conjuncts
                .into_iter()
                .zip(&mut of_conjuncts)
                .for_each(|(conjunct, class)| classes.entry(class).or_default().push(conjunct));
            self.divide(property, classes)
                .into_iter()
                .for_each(|(component, goal)| self.components[component].goals.push(goal));
        }
        self.components.iter_mut().for_each(|component| component.goals.sort_unstable());
    }

    fn entries(&self) -> Vec<Entry<'a>> {
        let units = |words: &[usize]| {
            let bits = words.iter().flat_map(|&word| self.design.words[word].bits.iter().flatten());
            distinct(bits.filter_map(|bit| self.partition.owner(bit.node())))
        };
        let entry = |boundary: &'a Boundary| match &boundary.cuts[..] {
            [Cut::Between { .. }] => {
                Entry { boundary, together: units(&boundary.registers()), left_out: Vec::new() }
            }
            cuts => {
                let exporters = cuts.iter().filter_map(|cut| {
                    if let Cut::Outputs(region, _) = cut { Some(units(&region.state)) } else { None }
                });
                Entry { boundary, together: Vec::new(), left_out: distinct(exporters.flatten()) }
            }
        };
        self.setup.plan.boundaries.iter().filter(|boundary| boundary.configured).map(entry).collect()
    }

    /// The units that `signal`, which is `goal` or a conjunct of it, starts with.
    fn first_units(&self, goal: usize, signal: Signal, entries: &[Entry<'_>]) -> Vec<usize> {
        let read = self.partition.units_under(&self.design, signal);
        let entries = || entries.iter().filter(|entry| entry.boundary.is_for(&[goal]));
        let joined =
            entries().filter(|entry| read.iter().any(|unit| entry.together.binary_search(unit).is_ok()));
        let mut units = distinct(joined.flat_map(|entry| &entry.together).chain(&read).copied());
        units.retain(|unit| !entries().any(|entry| entry.left_out.binary_search(unit).is_ok()));
        if units.is_empty() { read } else { units }
    }

    fn find_groups(&mut self, component: usize, entries: &[Entry<'_>]) -> Vec<Task> {
        let Component { ref goals, latches, .. } = self.components[component];
        let goals = goals.clone();
        let size = |units: &[usize]| units.iter().map(|&unit| self.partition.sizes[unit]).sum::<usize>();
        let mut groups: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
        for &goal in &goals {
            let units = self.first_units(goal, self.goals[goal].signal, entries);
            let mut classes: BTreeMap<Vec<usize>, Vec<Signal>> = BTreeMap::new();
            if units.len() >= FEWEST_GROUPS {
                for conjunct in self.conjuncts(self.goals[goal].signal) {
                    classes.entry(self.first_units(goal, conjunct, entries)).or_default().push(conjunct);
                }
            }
            if classes.len() < FEWEST_GROUPS || classes.keys().any(|class| 2 * size(class) > size(&units)) {
                classes = BTreeMap::from([(units, Vec::new())]);
            }
            self.divide(goal, classes)
                .into_iter()
                .for_each(|(units, goal)| groups.entry(units).or_default().push(goal));
        }
        // A group that is much like the main task would only repeat it. So would a lone property on parts that are no instances.
        let is_instance = |&unit: &usize| self.partition.units[unit].scope.is_some();
        groups.retain(|units, group| {
            *group != goals || 2 * size(units) < latches && (goals.len() > 1 || units.iter().all(is_instance))
        });
        groups
            .into_iter()
            .map(|(units, goals)| Task::new(distinct(goals), Scope::Units(units), component, Role::Module))
            .collect()
    }

    /// Tasks on a few units go first where the design looks made of modules, and keep their lead by proving things.
    fn open_accounts(&mut self, component: usize, groups: &[Task]) {
        let Component { ref goals, latches, .. } = self.components[component];
        let is_small = |task: &&Task| {
            matches!(&task.scope, Scope::Units(units) if FEWEST_GROUPS * units.iter().map(|&unit| self.partition.sizes[unit]).sum::<usize>() <= latches
                && units.iter().all(|&unit| self.partition.units[unit].scope.is_some()))
        };
        let small = groups.iter().filter(is_small).count();
        let is_modular = small >= FEWEST_GROUPS && 2 * small > groups.len()
            || small > 0 && self.reuse.is_repetitive(component);
        let (weight, delay) =
            if goals.len() == 1 { (LONE_WEIGHT, LONE_DELAY) } else { (SIDE_WEIGHT, SIDE_DELAY) };
        let side = Account { weight, delay: delay / MAIN_WEIGHT, ..Account::default() };
        let modular = Account {
            grant: GRANT * small.min(MOST_GRANTS) as u64,
            weight: SIDE_WEIGHT,
            ..Account::default()
        };
        let main = Account { weight: MAIN_WEIGHT, ..Account::default() };
        // A depth says that all the goals were written to be inductive together, so that is tried first.
        let awaits_induction = self.setup.settings.depth.is_some() && goals.len() > 1;
        let main = match (awaits_induction, is_modular) {
            (true, _) => Account { weight: INDUCTION_WEIGHT, ..main },
            (false, true) => Account { delay: SIDE_DELAY / MAIN_WEIGHT, ..main },
            (false, false) => main,
        };
        self.components[component].awaits_induction = awaits_induction;
        self.pool.accounts.extend([main, if is_modular { modular } else { side }, side]);
    }

    /// Gives the tasks beside the main one their shares, once induction has failed at the depth or takes too long.
    pub(super) fn review_induction(&mut self, number: usize) {
        let Running { task, shared, .. } = &self.running[&number];
        let (component, account) =
            (&mut self.components[task.component], &mut self.pool.accounts[task.account()]);
        let is_over =
            shared.exchange.priorities.is_past_depth.load(Relaxed) || account.work > INDUCTION_PATIENCE;
        if task.role == Role::Main && is_over && std::mem::take(&mut component.awaits_induction) {
            // Only half of what it has had is held against it.
            (account.weight, account.work) = (MAIN_WEIGHT, account.work / 2);
        }
    }
}
