//! One of several shares of a design's properties, for a job of its own.

use crate::model::Model;
use std::fmt;
use std::str::FromStr;

/// `K/N`: the K-th of N, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub number: usize,
    pub of: usize,
}

impl Part {
    /// This part's share of `selected`, in the model's order. Each property is in exactly one share.
    pub fn select(self, model: &Model, selected: &[usize]) -> Vec<usize> {
        self.share(selected.iter().map(|&index| (model.properties[index].name.as_str(), index)).collect())
    }

    /// The properties of an instance tend to need the same lemmas, so they stay together unless they are
    /// more than a share. Neighbours in the hierarchy are neighbours in the order of their names.
    fn share(self, mut properties: Vec<(&str, usize)>) -> Vec<usize> {
        fn instance(name: &str) -> &str {
            name.rsplit_once('.').map_or("", |(instance, _)| instance)
        }
        properties.sort_by_key(|&(name, index)| (instance(name), name, index));
        let (total, parts) = (properties.len() as u128, self.of as u128);
        let mut share = Vec::new();
        let mut before = 0;
        for group in properties.chunk_by(|a, b| instance(a.0) == instance(b.0)) {
            let size = group.len() as u128;
            for (place, &(_, index)) in (0..).zip(group) {
                let place = before + if size * parts > total { place } else { size / 2 };
                if place * parts / total + 1 == self.number as u128 {
                    share.push(index);
                }
            }
            before += size;
        }
        share.sort_unstable();
        share
    }
}

impl FromStr for Part {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let parse =
            |(number, of): (&str, &str)| Some(Self { number: number.parse().ok()?, of: of.parse().ok()? });
        let part = text.split_once('/').and_then(parse).filter(|part| (1..=part.of).contains(&part.number));
        part.ok_or("expected K/N, with K from 1 to N".into())
    }
}

impl fmt::Display for Part {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.of)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shares(names: &[String], of: usize) -> Vec<Vec<usize>> {
        let properties = || names.iter().map(String::as_str).zip(0..).collect();
        (1..=of).map(|number| Part { number, of }.share(properties())).collect()
    }

    #[test]
    fn every_property_is_in_exactly_one_share() {
        for (count, instances, of) in
            (0..40).flat_map(|n| (1..8).flat_map(move |i| (1..9).map(move |p| (n, i, p))))
        {
            let names: Vec<_> = (0..count).map(|n| format!("u{}.p{}", n * n % instances, n % 5)).collect();
            let mut all = shares(&names, of).concat();
            all.sort_unstable();
            assert_eq!(all, (0..count).collect::<Vec<_>>());
        }
    }

    #[test]
    fn an_instance_stays_together_unless_it_is_more_than_a_share() {
        let names = |text: &str| text.split(' ').map(String::from).collect::<Vec<_>>();
        assert_eq!(shares(&names("a.x b.x c.x a.y b.y c.y"), 2), [vec![0, 3], vec![1, 2, 4, 5]]);
        assert_eq!(shares(&names("p q r s"), 2), [[0, 1], [2, 3]]);
    }

    #[test]
    fn a_part_counts_from_one() {
        assert_eq!("2/3".parse(), Ok(Part { number: 2, of: 3 }));
        assert!(["0/3", "4/3", "1/0", "1", "a/b"].iter().all(|text| text.parse::<Part>().is_err()));
    }
}
