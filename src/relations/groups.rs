//! Which registers are searched together. The cuts decide, which is what lets the search scale.

use crate::base::tuning::relations::groups::*;
use crate::circuit::{Circuit, WordKind};
use crate::cuts::{Boundary, Effort};

/// Lists of boundaries to search, one list after the other: first those that the user has named.
pub fn groups(circuit: &Circuit, boundaries: &[Boundary], properties: &[usize]) -> Vec<Vec<Boundary>> {
    let is_wanted = |boundary: &&Boundary| boundary.effort != Effort::Off && boundary.is_for(properties);
    let (named, chosen): (Vec<&Boundary>, Vec<&Boundary>) =
        boundaries.iter().filter(is_wanted).partition(|boundary| boundary.configured);
    let mut groups: Vec<Boundary> = Vec::new();
    if let Some(template) =
        chosen.first().copied().cloned().or_else(|| boundaries.is_empty().then(Boundary::default))
    {
        let width =
            |word: usize| circuit.words[word].bits.iter().flatten().filter(|bit| !bit.is_constant()).count();
        let live = (0..circuit.words.len()).filter(|&word| width(word) > 0);
        let of_kind = |families: &'static [WordKind]| {
            live.clone().filter(|&word| families.contains(&circuit.words[word].kind))
        };
        let fitting = [of_kind(&[WordKind::Register, WordKind::Cell]), of_kind(&[WordKind::Register])]
            .into_iter()
            .find(|words| words.clone().map(width).sum::<usize>() <= WHOLE_BITS);
        let is_whole = fitting.is_some();
        let registers = fitting.map_or_else(
            || {
                of_kind(&[WordKind::Register])
                    .filter(|&word| width(word) <= CONTROL_WIDTH)
                    .take(WHOLE_BITS)
                    .collect()
            },
            Iterator::collect,
        );
        groups.push(Boundary { sides: vec![registers], ..template });
        for &boundary in chosen.iter().filter(|_| !is_whole) {
            let registers = boundary.registers();
            let is_covered = groups.iter().any(|group| {
                let known = group.registers();
                registers.iter().all(|word| width(*word) == 0 || known.binary_search(word).is_ok())
            });
            if !is_covered
                && groups.len() <= MOST_CHOSEN
                && registers.iter().map(|&word| width(word)).sum::<usize>() <= WHOLE_BITS
            {
                groups.push(boundary.clone());
            }
        }
    }
    [named.into_iter().cloned().collect(), groups].into_iter().filter(|list| !list.is_empty()).collect()
}
