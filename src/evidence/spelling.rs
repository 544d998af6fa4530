//! Turns the dotted paths of a model back into the names and the indices of the source.

use crate::frontend::is_identifier;
use crate::model::{Declaration, Model, is_added};
use rustc_hash::{FxHashMap, FxHashSet};

/// Annex B of IEEE 1800-2023. A name among them is one only if it is escaped.
const KEYWORDS: &str = "accept_on alias always always_comb always_ff always_latch and assert assign assume \
    automatic before begin bind bins binsof bit break buf bufif0 bufif1 byte case casex casez cell chandle \
    checker class clocking cmos config const constraint context continue cover covergroup coverpoint cross \
    deassign default defparam design disable dist do edge else end endcase endchecker endclass endclocking \
    endconfig endfunction endgenerate endgroup endinterface endmodule endpackage endprimitive endprogram \
    endproperty endsequence endspecify endtable endtask enum event eventually expect export extends extern \
    final first_match for force foreach forever fork forkjoin function generate genvar global highz0 highz1 if \
    iff ifnone ignore_bins illegal_bins implements implies import incdir include initial inout input inside \
    instance int integer interconnect interface intersect join join_any join_none large let liblist library \
    local localparam logic longint macromodule matches medium modport module nand negedge nettype new nexttime \
    nmos nor noshowcancelled not notif0 notif1 null or output package packed parameter pmos posedge primitive \
    priority program property protected pull0 pull1 pulldown pullup pulsestyle_ondetect pulsestyle_onevent pure \
    rand randc randcase randsequence rcmos real realtime ref reg reject_on release repeat restrict return rnmos \
    rpmos rtran rtranif0 rtranif1 s_always s_eventually s_nexttime s_until s_until_with scalared sequence \
    shortint shortreal showcancelled signed small soft solve specify specparam static string strong strong0 \
    strong1 struct super supply0 supply1 sync_accept_on sync_reject_on table tagged task this throughout time \
    timeprecision timeunit tran tranif0 tranif1 tri tri0 tri1 triand trior trireg type typedef union unique \
    unique0 unsigned until until_with untyped use uwire var vectored virtual void wait wait_order wand weak \
    weak0 weak1 while wildcard wire with within wor xnor xor";

/// `name` as one identifier of Verilog, escaped unless it is plain.
pub fn identifier(name: &str) -> String {
    static RESERVED: std::sync::LazyLock<FxHashSet<&str>> =
        std::sync::LazyLock::new(|| KEYWORDS.split_whitespace().collect());
    if is_identifier(name) && !RESERVED.contains(name) {
        name.to_owned()
    } else {
        format!("\\{} ", name.replace(|c: char| !c.is_ascii_graphic(), "_"))
    }
}

/// One step of a hierarchical name.
#[derive(Debug, PartialEq)]
pub struct Step<'a> {
    pub name: &'a str,
    pub is_escaped: bool,
    /// Such as `[3]`, or nothing.
    pub indices: String,
}

pub struct Spelling<'a> {
    declarations: FxHashMap<&'a str, &'a Declaration>,
    /// By the path up to an escaped identifier: those that follow it.
    escaped: FxHashMap<&'a str, FxHashSet<&'a str>>,
}

impl<'a> Spelling<'a> {
    pub fn of(model: &'a Model) -> Self {
        let mut escaped: FxHashMap<_, FxHashSet<_>> = FxHashMap::default();
        for Declaration { path, escaped: names, .. } in &model.declarations {
            let mut end = path.len();
            for name in names.iter().rev() {
                let mut starts = path[..end].rmatch_indices(name.as_str()).map(|(start, _)| start);
                let Some(start) = starts.find(|&at| at == 0 || path[..at].ends_with('.')) else { continue };
                escaped.entry(&path[..start]).or_default().insert(name.as_str());
                end = start;
            }
        }
        Self { declarations: model.declarations.iter().map(|it| (it.path.as_str(), it)).collect(), escaped }
    }

    /// The steps of `path`. If it is some bits of a word, they get their declared indices.
    pub fn steps<'b>(&self, path: &'b str) -> Vec<Step<'b>> {
        let part = self.part(path);
        let path = part.map_or(path, |(word, _)| word);
        let (mut steps, mut start) = (Vec::new(), 0);
        while start <= path.len() {
            let rest = &path[start..];
            let escaped = self.escaped.get(&path[..start]).and_then(|names| {
                let ends = rest.rmatch_indices(['.', '[']).map(|(end, _)| end);
                [rest.len()].into_iter().chain(ends).find(|&end| names.contains(&rest[..end]))
            });
            let from = escaped.unwrap_or(0);
            let end = rest[from..].find('.').map_or(rest.len(), |dot| from + dot);
            let is_indices =
                |text: &str| text.ends_with(']') && text.chars().all(|c| "0123456789-:[]".contains(c));
            let bracket =
                rest[from..end].find('[').map(|at| from + at).filter(|&at| is_indices(&rest[at..end]));
            let (name, indices) = rest[..end].split_at(bracket.unwrap_or(end));
            steps.push(Step { name, is_escaped: escaped.is_some(), indices: indices.into() });
            start += end + 1;
        }
        if let Some(((_, (left, right)), last)) = part.zip(steps.last_mut()) {
            last.indices += &if left == right { format!("[{left}]") } else { format!("[{left}:{right}]") };
        }
        steps
    }

    /// Whether the front end has added the signal at `path`. An escaped name may have any letter.
    pub fn is_added(&self, path: &str) -> bool {
        is_added(path) && self.steps(path).iter().any(|step| !step.is_escaped && is_added(step.name))
    }

    /// The declared indices of the highest and the lowest of the `width` bits at `path`.
    pub fn range(&self, path: &str, width: u32) -> (i64, i64) {
        match self.part(path) {
            Some((_, range)) => range,
            None => (self.index(path, width, i64::from(width) - 1), self.index(path, width, 0)),
        }
    }

    /// The declared index of the bit at `position`, from the lowest. The model may lack the highest bits of a wire.
    fn index(&self, word: &str, width: u32, position: i64) -> i64 {
        match self.declarations.get(word) {
            Some(Declaration { offset, upto: true, width: whole, .. }) => {
                offset + i64::from(whole.unwrap_or(width)) - 1 - position
            }
            Some(Declaration { offset, .. }) => offset + position,
            None => position,
        }
    }

    /// The model names some bits of a word by their positions, as in `pc[7:0]`. Gives the word and their range.
    fn part<'b>(&self, path: &'b str) -> Option<(&'b str, (i64, i64))> {
        let (word, positions) = path.strip_suffix(']')?.rsplit_once('[')?;
        let width = match self.declarations.get(word) {
            _ if self.declarations.contains_key(path) => return None,
            Some(declaration) => declaration.width?,
            None => positions.contains(':').then_some(0)?,
        };
        let (high, low) = positions.split_once(':').unwrap_or((positions, positions));
        let index = |position: &str| Some(self.index(word, width, position.parse::<u32>().ok()?.into()));
        Some((word, (index(high)?, index(low)?)))
    }
}
