//! Names the assertions, assumptions and covers, and applies what the set-up says of them by name.

use super::checks::{self, Flavor};
use super::flatten::Net;
use super::found::Title;
use super::signals::Pattern;
use super::site::Site;
use super::translate::Translator;
use super::{Dialect, names};
use crate::base::{Error, Result};
use crate::model::PremiseKind;
use crate::setup::Given;

/// The cell of a property that counts.
pub struct Statement<'a> {
    pub site: Site<'a>,
    pub flavor: Flavor,
    pub title: Title,
    /// Whether it is what a finite run can break of the liveness property before it.
    pub is_second_part: bool,
    /// Why its monitor cannot serve for its flavor.
    pub obstacle: Option<Error>,
}

fn keyword(flavor: Flavor) -> &'static str {
    match flavor {
        Flavor::Assert | Flavor::Live => "assert",
        Flavor::Assume | Flavor::Fair => "assume",
        Flavor::Cover => "cover",
    }
}

pub fn of<'a>(to: &mut Translator<'a>, sites: &[Site<'a>]) -> Result<Vec<Statement<'a>>> {
    let (mut all, setup) = (named(sites, to.options.dialect == Dialect::Smtbmc)?, &to.options.setup);
    let mut known = if setup.known_outputs { to.assert_known_outputs() } else { Vec::new() };
    for given in &setup.assumed {
        let assertions =
            all.iter().filter(|it| checks::flavor(it.site.cell).is_some_and(|it| keyword(it) == "assert"));
        let titles: Vec<Title> = assertions.map(|it| it.title.clone()).collect();
        let is_named = select(to, given, &titles, "assertion")?;
        for statement in all.iter_mut().filter(|it| is_named(&it.title)) {
            statement.flavor = match statement.flavor {
                Flavor::Assert => Flavor::Assume,
                Flavor::Live => Flavor::Fair,
                other => other,
            };
        }
    }
    let titles: Vec<Title> = match setup.disabled.is_empty() {
        true => Vec::new(),
        false => all.iter().map(|it| &it.title).chain(known.iter().map(|it| &it.title)).cloned().collect(),
    };
    for given in &setup.disabled {
        let is_named = select(to, given, &titles, "property")?;
        let statements =
            all.extract_if(.., |it| is_named(&it.title)).filter(|it| !it.is_second_part).map(|it| it.title);
        for title in statements.chain(known.extract_if(.., |it| is_named(&it.title)).map(|it| it.title)) {
            to.found.rests_on(PremiseKind::Disabled, title.name, Some(given.place()));
        }
    }
    to.found.checks.extend(known);
    all.iter_mut().for_each(|statement| set_role(to, statement));
    Ok(all)
}

pub fn named<'a>(sites: &[Site<'a>], has_paths: bool) -> Result<Vec<Statement<'a>>> {
    let mut all: Vec<Statement> = Vec::new();
    for &site in sites {
        let flavor = checks::flavor(site.cell)
            .ok_or_else(|| site.malformed("is of no kind of property that lor knows"))?;
        let key = |site: Site<'a>| {
            (std::ptr::from_ref(site.scope), site.cell.attributes.text("src"), checks::label(site))
        };
        let is_first_part = |it: &Statement<'a>| {
            matches!(it.flavor, Flavor::Live | Flavor::Fair) && key(it.site) == key(site)
        };
        let is_second_part =
            site.cell.attributes.is_set("lor_safety_part") && all.last().is_some_and(is_first_part);
        all.push(Statement { site, flavor, title: Title::default(), is_second_part, obstacle: None });
    }
    for word in ["assert", "assume", "cover"] {
        let mut kind: Vec<&mut Statement> =
            all.iter_mut().filter(|it| keyword(it.flavor) == word && !it.is_second_part).collect();
        let titles = names::titles(&kind.iter().map(|it| it.site).collect::<Vec<_>>(), has_paths);
        kind.iter_mut().zip(titles).for_each(|(statement, title)| statement.title = title);
    }
    for index in (0..all.len()).filter(|&index| all[index].is_second_part).collect::<Vec<_>>() {
        all[index].title = all[index - 1].title.clone();
    }
    Ok(all)
}

/// Tells the titles that `given` names, which must be some of `titles`.
fn select<'g>(
    to: &Translator,
    given: &'g Given,
    titles: &[Title],
    what: &str,
) -> Result<impl Fn(&Title) -> bool + use<'g>> {
    let pattern = Pattern::new(to.flat, given);
    // The name of one property may be the alias of another.
    let is_exact = titles.iter().any(|title| title.name == given.text);
    // A glob is taken for a source range only if it has a colon, as `*.sv` would match every property.
    let is_named = move |title: &Title| {
        if is_exact {
            return title.name == given.text;
        }
        let source = title.source.iter().filter(|_| given.text.contains(':'));
        [&title.name].into_iter().chain(&title.alias).chain(source).any(|name| pattern.matches(name))
    };
    if titles.iter().any(&is_named) {
        Ok(is_named)
    } else {
        Err(given.unknown(what, titles.iter().map(|it| &it.name)))
    }
}

/// An assertion's monitor may follow one attempt, and an assumption's all. So a turned property needs the other one.
fn set_role(to: &mut Translator, statement: &mut Statement) {
    let (site, now) = (statement.site, keyword(statement.flavor));
    let Some(written) = site.cell.attributes.text("lor_role") else { return };
    match checks::marked(site, "turned").map(|net| to.wiring.origin(net)) {
        Some(Net::Wire(net)) => drop(to.turned.insert(net, written != now)),
        _ if written == now => {}
        _ => {
            statement.obstacle =
                Some(site.error(format!("lor cannot turn this `{written}` into `{now}`: write it as one")))
        }
    }
}
