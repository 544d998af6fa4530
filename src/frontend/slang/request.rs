//! What slang is asked to read, and where lor is more lenient or more strict than it is.

use super::host::Request;
use super::tree::Diagnostic;
use crate::base::{Error, Result, text};
use crate::frontend::limits::{MAX_GENERATE_STEPS, MAX_INCLUDE_DEPTH, MAX_NESTING, MAX_PROPERTY_DEPTH};
use crate::frontend::{Source, is_identifier, scoreboard};
use crate::setup::{Origin, Statement};

/// What an sby script gives as the top module where it has this flag of Yosys's.
const AUTO_TOP: &str = "-auto-top";

/// The keywords that Yosys has beyond those of Verilog.
const YOSYS_KEYWORDS: &str = "always_comb always_ff always_latch assert assume bind bit byte checker const cover \
    endchecker endinterface endpackage endproperty enum eventually final import int interface logic longint modport \
    package packed priority property rand restrict return s_eventually shortint struct typedef union unique unique0 \
    var void";

/// Errors that leave a whole tree, and that Yosys and simulators let pass. A word after the code is the
/// one that the diagnostic must point at or follow.
const TOLERATED: [&str; 22] = [
    // Yosys's `restrict` of an expression.
    "ExpectedToken restrict",
    "MisplacedTrailingSeparator",
    "ImplicitNamedPortTypeMismatch",
    "BindTypeParamNotFound",
    "IndexOOB",
    "RangeOOB",
    "RangeWidthOOB",
    "StaticInitializerMustBeExplicit",
    "ImplicitConvert",
    "BadFinishNum",
    "MissingTimeScale",
    // The lowering refuses the call, if it matters.
    "UnknownSystemName",
    "UnknownEscapeCode",
    // The paths of a `specify` block have no bearing on any value, and the models of cells take liberties in them.
    "SpecifyPathBadReference",
    "SpecifyPathConditionExpr",
    "SpecifyBlockParam",
    "InvalidSpecifySource",
    "InvalidSpecifyDest",
    "InvalidSpecifyPath",
    "ParallelPathWidth",
    "DupTimingPath",
    "TimingCheckEventEdgeRequired",
];

/// Warnings after which the tree is only one of several readings of the text.
const REFUSED: [&str; 3] = ["DuplicateDefinition", "Redefinition", "RedefinitionDifferentType"];

/// Warnings that the user gets too.
const SHOWN: [&str; 1] = ["WarningTask"];

/// Errors whose own words do not say what to do.
const EXPLAINED: [(&str, &str); 2] = [
    ("ExceededMaxIncludeDepth", "includes are nested too deeply: a file may include itself"),
    ("RecursiveMacro", "{}, which has no end"),
];

pub fn explain(diagnostic: &Diagnostic) -> String {
    let explained = EXPLAINED.iter().find(|(code, _)| *code == diagnostic.code);
    explained.map_or("{}", |(_, words)| words).replace("{}", &diagnostic.message)
}

pub fn request(source: &Source, cells: &[[String; 3]]) -> Result<Request> {
    if let Some(missing) = source.library_dirs.iter().find(|folder| !folder.is_dir()) {
        return Err(Error::new("there is no such library folder").in_file(missing.display()));
    }
    let suffixes = source.library_suffixes.iter().cloned().chain([".sv".into(), ".v".into()]).collect();
    let mut request = Request { folders: source.library_dirs.clone(), suffixes, ..Request::default() };
    request.cells = cells.iter().map(|[name, place, _]| (name.clone(), place.clone())).collect();
    let Request { settings, texts, .. } = &mut request;
    for (key, paths) in [("file", &source.files), ("library", &source.libraries)] {
        for path in paths {
            // A file that is named twice is read once, as simulators do.
            let name = text::name(path);
            if texts.iter().all(|(other, _)| *other != name) {
                settings.push((key, name.clone()));
                texts
                    .push((name, source.kept.as_ref().map_or_else(|| text::read(path), |it| it.read(path))?));
            }
        }
    }
    if let Some(kept) = &source.kept {
        kept.add_texts(texts);
    }
    texts.push((scoreboard::FILE.into(), scoreboard::TEXT.into()));
    texts.extend(cells.iter().map(|[_, place, text]| (place.clone(), text.clone())));
    settings.push(("include", String::new()));
    settings.extend(source.include_dirs.iter().map(|folder| ("include", folder.display().to_string())));
    settings.extend(
        source.top.iter().map(|top| (if top == AUTO_TOP { "deepest top" } else { "top" }, top.clone())),
    );
    settings.extend(source.setup.blackboxes.iter().map(|module| ("blackbox", module.clone())));
    let formal = (!source.for_yosys).then(|| ("FORMAL".to_owned(), None));
    // The open libraries of cells have a model for timing, and one of the logic alone that these macros choose.
    let has_models =
        |(_, text): &(String, String)| text.contains("`celldefine") && text.contains("`ifdef FUNCTIONAL");
    let functional = [("FUNCTIONAL".to_owned(), None), ("UNIT_DELAY".to_owned(), Some(String::new()))];
    let functional = functional.iter().filter(|_| source.is_compared && texts.iter().any(has_models));
    let mut defines: Vec<_> = source.defines.iter().rev().chain(&formal).chain(functional).collect();
    // Of two definitions of one macro, the later counts.
    defines.sort_by_key(|(name, _)| name);
    defines.dedup_by_key(|(name, _)| name);
    for (name, value) in defines {
        let value = value.as_deref().unwrap_or("1");
        if !is_identifier(name) {
            return Err(Error::new(format!("-D: `{name}` is not a Verilog identifier")));
        }
        if value.contains(['\n', '\r']) || value.ends_with('\\') {
            return Err(Error::new(format!("-D {name}: the value must be one line")));
        }
        settings.push(("define", format!("{name}={value}")));
    }
    for (name, value) in &source.params {
        let (module, name) = name.rsplit_once("::").unwrap_or(("", name));
        settings.extend([
            ("parameter of", module.into()),
            ("parameter", name.into()),
            ("value", value.clone()),
        ]);
    }
    for statement in &source.setup.statements {
        settings.extend([("statement", added(statement)?), ("statement from", statement.property.place())]);
    }
    let limits = [
        ("include depth", MAX_INCLUDE_DEPTH),
        ("nesting", MAX_NESTING),
        ("property depth", MAX_PROPERTY_DEPTH),
        ("generate steps", MAX_GENERATE_STEPS),
    ];
    settings.extend(YOSYS_KEYWORDS.split(' ').map(|keyword| ("keyword", keyword.to_owned())));
    settings.extend(limits.map(|(key, limit)| (key, limit.to_string())));
    for (key, codes) in [("tolerate", &TOLERATED[..]), ("refuse", &REFUSED), ("warn", &SHOWN)] {
        settings.extend(codes.iter().map(|&code| (key, code.to_owned())));
    }
    Ok(request)
}

/// A module of that one statement, which has the place where the user wrote it.
fn added(Statement { keyword, label, property, .. }: &Statement) -> Result<String> {
    if label.is_empty() || !label.chars().all(|it| it.is_ascii_graphic()) {
        return Err(property.error(format_args!("`{label}` cannot be the name of a property")));
    }
    let (file, line) = match &property.origin {
        Origin::Flag(flag) => ((*flag).to_owned(), 1),
        Origin::Line(file, line) => {
            (file.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', " "), *line)
        }
    };
    let (place, keyword, text) = (format!("`line {line} \"{file}\" 0"), keyword.word(), &property.text);
    Ok(format!("module m;\n{place}\n\\{label} : {keyword} property ({text}\n{place}\n); endmodule\n"))
}

/// Lets a file that is not SystemVerilog have names such as `do` and `ref`: a `.v` file first gets the keywords of
/// Verilog, and then any file those of Yosys. Says whether one of the two was still to be tried.
pub fn reserve_fewer_words(request: &mut Request, file: &str) -> bool {
    let [verilog, yosys] = ["verilog", "yosys"].map(|key| (key, file.to_owned()));
    if request.settings.contains(&yosys) {
        return false;
    }
    let is_first = file.to_lowercase().ends_with(".v") && !request.settings.contains(&verilog);
    request.settings.retain(|setting| *setting != verilog);
    request.settings.push(if is_first { verilog } else { yosys });
    true
}

/// Lets a name be used before its declaration, as Yosys does. Says whether that is new. It is no default, since
/// a later declaration then also hides the one further out that the standard means.
pub fn allow_late_declarations(request: &mut Request) -> bool {
    let setting = ("late declarations", "allowed".to_owned());
    let is_new = !request.settings.contains(&setting);
    request.settings.extend(is_new.then_some(setting));
    is_new
}
