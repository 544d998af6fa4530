//! Finds each property of a task among those of the run before.
//!
//! A label says which it is. A property with none is named after its line, which any edit above it changes, so it is
//! followed by its text and its place.

use super::results::PropertyResult;
use crate::frontend::place::Place;
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::hash::Hash;

/// Whether its name is such as `u.assert_12` or `u.assert_12_2`, for its line.
pub fn is_unlabelled(property: &PropertyResult) -> bool {
    kind(property).is_some()
}

/// Such as `u.assert`, if it has no label.
fn kind(property: &PropertyResult) -> Option<&str> {
    let name = &property.name;
    let own = name.rfind('.').map_or(0, |dot| dot + 1);
    let (keyword, numbers) = name[own..].split_once('_')?;
    let (line, count) = numbers.split_once('_').unwrap_or((numbers, "1"));
    let place = Place::parse(property.source.as_deref()?)?;
    (matches!(keyword, "assert" | "cover")
        && line.parse() == Ok(place.line)
        && count.parse::<usize>().is_ok())
    .then(|| &name[..own + keyword.len()])
}

/// For each of `now`, its position in `before`. Both are in the order of the source.
pub fn pair(before: &[PropertyResult], now: &[PropertyResult]) -> Vec<Option<usize>> {
    let dense = |text: &Option<String>| Some(text.as_ref()?.split_whitespace().collect::<String>());
    let mut pairing =
        Pairing { before, now, partners: vec![None; now.len()], is_taken: vec![false; before.len()] };
    pairing.by(|it| (!is_unlabelled(it)).then_some(&it.name));
    pairing.by(|it| Some((kind(it)?, dense(&it.text)?, dense(&it.context)?)));
    pairing.by(|it| Some((kind(it)?, dense(&it.text)?)));
    pairing.by_neighbours();
    // Where the text is not known, as in the results of lor 0.1, the name is all there is.
    let lacks_text = |it: &PropertyResult| is_unlabelled(it) && it.text.is_none();
    let is_blind = before.iter().chain(now).any(lacks_text);
    pairing.by(|it| (is_blind || !is_unlabelled(it)).then_some(&it.name));
    pairing.partners
}

struct Pairing<'a> {
    before: &'a [PropertyResult],
    now: &'a [PropertyResult],
    partners: Vec<Option<usize>>,
    is_taken: Vec<bool>,
}

impl<'a> Pairing<'a> {
    /// Pairs those that are left and have the same key, in their order.
    fn by<Key: Eq + Hash>(&mut self, key: impl Fn(&'a PropertyResult) -> Option<Key>) {
        let mut waiting: FxHashMap<Key, VecDeque<usize>> = FxHashMap::default();
        for (position, property) in self.before.iter().enumerate().filter(|it| !self.is_taken[it.0]) {
            key(property).into_iter().for_each(|key| waiting.entry(key).or_default().push_back(position));
        }
        for (partner, property) in self.partners.iter_mut().zip(self.now).filter(|it| it.0.is_none()) {
            *partner = key(property).and_then(|key| waiting.get_mut(&key)?.pop_front());
            partner.iter().for_each(|&position| self.is_taken[position] = true);
        }
    }

    /// Where as many are left after a paired property as were there before, they have been edited.
    fn by_neighbours(&mut self) {
        let mut gaps: FxHashMap<_, [Vec<usize>; 2]> = FxHashMap::default();
        let earlier =
            self.is_taken.iter().enumerate().map(|(position, &taken)| taken.then_some(position)).collect();
        for (side, (properties, anchors)) in
            [(self.before, &earlier), (self.now, &self.partners)].into_iter().enumerate()
        {
            let mut last = None;
            for (position, (property, &anchor)) in properties.iter().zip(anchors).enumerate() {
                last = anchor.or(last);
                if let Some(kind) = kind(property).filter(|_| anchor.is_none()) {
                    gaps.entry((last, kind)).or_default()[side].push(position);
                }
            }
        }
        for [before, now] in gaps.into_values().filter(|[before, now]| before.len() == now.len()) {
            for (before, now) in before.into_iter().zip(now) {
                (self.partners[now], self.is_taken[before]) = (Some(before), true);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each word is a line: `-` has no property, `name:` a labelled one, `guard?text` a guarded one, and `_` one
    /// whose text is not known.
    fn design(lines: &str) -> Vec<PropertyResult> {
        let property = |(word, line): (&str, usize)| {
            let (guard, text) = word.split_once('?').unwrap_or(("", word));
            PropertyResult {
                name: word.strip_suffix(':').map_or(format!("u.assert_{line}"), String::from),
                source: Some(format!("a.sv:{line}.1-{line}.9")),
                text: (word != "_").then(|| text.into()),
                context: Some(guard.into()),
                ..PropertyResult::default()
            }
        };
        lines.split(' ').zip(1..).filter(|it| it.0 != "-").map(property).collect()
    }

    #[test]
    fn a_property_is_followed_through_edits_around_it_and_in_it() {
        for (before, now, expected) in [
            ("a b c", "- a b c", "0 1 2"),
            ("a b", "b a", "1 0"),
            ("a b", "x a b", "new 0 1"),
            ("a b c", "a c", "0 2"),
            ("a b c", "- a x c", "0 1 2"),
            ("a b", "x a", "new 0"),
            ("p?a q?a", "r?a p?a q?a", "new 0 1"),
            ("p: a", "a q: p:", "1 new 0"),
            ("_ _", "- a b", "0 1"),
            ("_ _", "a b c", "0 1 new"),
        ] {
            let pairs = pair(&design(before), &design(now));
            let pairs: Vec<_> = pairs.iter().map(|it| it.map_or("new".into(), |it| it.to_string())).collect();
            assert_eq!(pairs.join(" "), expected, "{before} -> {now}");
        }
    }
}
