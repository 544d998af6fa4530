//! Joins the coverage of several tasks: what one of them checks is checked.

use crate::evidence::coverage::{Coverage, Item, Subject};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A subject with at most one bit, and which copy of it: a generate loop makes several that look alike.
type Key = (Subject, usize);

/// The instances get the top module's name in front, so that only the tasks of one top module share items.
fn qualified(mut subject: Subject, top: &str) -> Subject {
    subject.instance =
        if subject.instance.is_empty() { top.into() } else { format!("{top}.{}", subject.instance) };
    subject
}

fn each_bit(subject: &Subject) -> Vec<Subject> {
    let Some(bits) = &subject.bits else { return vec![subject.clone()] };
    let whole = Subject { bits: None, ..subject.clone() };
    bits.iter().map(|&bit| Subject { bits: Some(vec![bit]), ..whole.clone() }).collect()
}

/// Each item gets the best status that a task gives it. What one task leaves unknown is no proved hole of them all.
pub fn merge(tasks: impl IntoIterator<Item = Coverage>) -> Coverage {
    let (mut items, mut places) = (Vec::<Item>::new(), FxHashMap::<Key, usize>::default());
    let (mut reached, mut unmatched) = (Vec::new(), None::<Vec<String>>);
    // By branch or bit: the fewest copies of it that a task has left unreached.
    let mut fewest: FxHashMap<Subject, usize> = FxHashMap::default();
    for Coverage { items: own, reached: own_reached, unmatched_waivers, top, .. } in tasks {
        let mut copies: FxHashMap<Subject, usize> = FxHashMap::default();
        for item in own {
            for subject in each_bit(&qualified(item.subject.clone(), &top)) {
                let copy = copies.entry(subject.clone()).and_modify(|count| *count += 1).or_insert(1);
                let place = *places.entry((subject.clone(), *copy)).or_insert(items.len());
                let item = Item { subject, suggestion: None, ..item.clone() };
                match items.get_mut(place) {
                    Some(known) => *known = better(known.clone(), item),
                    None => items.push(item),
                }
            }
        }
        for subject in own_reached.into_iter().flat_map(|it| each_bit(&qualified(it, &top))) {
            let left = copies.get(&subject).copied().unwrap_or(0);
            fewest.entry(subject.clone()).and_modify(|count| *count = left.min(*count)).or_insert(left);
            reached.push(subject);
        }
        unmatched.get_or_insert(unmatched_waivers.clone()).retain(|place| unmatched_waivers.contains(place));
    }
    let is_reached = |(subject, copy): &Key| fewest.get(subject).is_some_and(|left| copy > left);
    let dropped: FxHashSet<usize> = places.iter().filter(|it| is_reached(it.0)).map(|it| *it.1).collect();
    let items = items.into_iter().enumerate().filter(|it| !dropped.contains(&it.0)).map(|it| it.1);
    let mut seen = FxHashSet::default();
    reached.retain(|subject| seen.insert(subject.clone()));
    let items = join_bits(
        items,
        |item| &mut item.subject,
        |it| (it.status, it.cause, it.rests_on, it.waiver.clone()),
    );
    let reached = join_bits(reached.into_iter(), |subject| subject, |_| ());
    Coverage { items, reached, unmatched_waivers: unmatched.unwrap_or_default(), ..Coverage::default() }
}

/// Of two with one status, the one with less doubt. A waiver of either holds for both.
fn better(known: Item, other: Item) -> Item {
    let rank = |item: &Item| (item.status, Reverse(item.rests_on), item.cause);
    let (best, rest) = if rank(&other) > rank(&known) { (other, known) } else { (known, other) };
    let waiver = best.waiver.clone().or(rest.waiver.filter(|_| best.assertion.is_none()));
    Item { waiver, ..best }
}

/// Makes one entry of the bits of a register that are of one `class`.
fn join_bits<T, Class: Ord>(
    all: impl Iterator<Item = T>,
    subject: impl Fn(&mut T) -> &mut Subject,
    class: impl Fn(&T) -> Class,
) -> Vec<T> {
    let (mut joined, mut places) = (Vec::new(), BTreeMap::new());
    for mut entry in all {
        let Subject { instance, source, name, bits: Some(bits), .. } = subject(&mut entry).clone() else {
            joined.push(entry);
            continue;
        };
        let place = *places.entry((instance, source, name, class(&entry))).or_insert(joined.len());
        match joined.get_mut(place) {
            Some(known) => subject(known).bits.get_or_insert_default().extend(bits),
            None => joined.push(entry),
        }
    }
    joined
}
