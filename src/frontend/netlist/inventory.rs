//! Lists a netlist's assertions, assumptions and covers, under the names that a set-up knows them by.

use super::checks::{self, Flavor};
use super::flatten::Flat;
use super::site::Site;
use super::{Options, statements};
use crate::base::Result;
use crate::frontend::rtlil::Design;
use crate::setup::Keyword;

pub struct Listed {
    pub keyword: Keyword,
    pub name: String,
    /// The path of its instance, and the generate and named blocks that it is in there, each with a dot behind.
    pub instance: String,
    pub blocks: String,
    pub label: Option<String>,
    pub source: Option<String>,
}

/// Those of each kind come instance by instance, in the order of the source.
pub fn list(design: &Design, options: &Options) -> Result<Vec<Listed>> {
    let flat = &Flat::new(design, options)?;
    let sites = flat.cells.iter().map(|&(scope, cell)| Site { flat, scope: &flat.scopes[scope], cell });
    let mut all =
        statements::named(&sites.filter(|site| checks::is_check(site.cell)).collect::<Vec<_>>(), false)?;
    all.retain(|statement| !statement.is_second_part);
    all.sort_by_key(|statement| statement.title.rank);
    let listed = |statements::Statement { site, flavor, title, .. }| {
        let (text, label) = (|key| site.cell.attributes.text(key), checks::written_label(site.cell));
        // To slang, a label is the innermost named block.
        let mut named: Vec<&str> = text("lor_blocks").into_iter().flat_map(|it| it.split('.')).collect();
        named.pop_if(|innermost| Some(*innermost) == label);
        let blocks =
            named.iter().fold(text("lor_scope").unwrap_or_default().to_owned(), |all, it| all + it + ".");
        let keyword = match flavor {
            Flavor::Assert | Flavor::Live => Keyword::Assert,
            Flavor::Assume | Flavor::Fair => Keyword::Assume,
            Flavor::Cover => Keyword::Cover,
        };
        let (instance, label) = (site.scope.prefix.clone(), label.map(str::to_owned));
        Listed { keyword, name: title.name, instance, blocks, label, source: title.source }
    };
    Ok(all.into_iter().map(listed).collect())
}
