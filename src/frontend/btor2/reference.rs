//! The reference parser of btor2tools, behind a safe interface.

use btor2tools_sys as sys;
use std::ffi::{CStr, c_char};

mod shim {
    use btor2tools_sys::Btor2Parser;
    include!(concat!(env!("OUT_DIR"), "/btor2_shim.rs"));
}

/// The lines of a text that the parser has accepted.
pub struct Parsed(*mut sys::Btor2Parser);

/// Why the parser refused a text, and at which line of it, counted from 1.
pub struct Refusal {
    pub line: usize,
    pub cause: String,
}

/// What a `sort` line declares.
pub enum Declared {
    Bits(u32),
    Array { index: i64, element: i64 },
}

pub struct Line<'a> {
    pub keyword: &'a str,
    /// The id of its sort, or 0.
    pub sort: i64,
    pub declared: Option<Declared>,
    /// The operands' ids, then the numbers of a slice or an extension, then zeros.
    pub arguments: [i64; 3],
    pub constant: Option<&'a str>,
    pub symbol: Option<&'a str>,
}

impl Parsed {
    /// Parses text from [`super::normalise`]. On other text the parser may abort the process.
    pub fn new(text: &super::normalise::Normalised) -> Result<Self, Refusal> {
        let text = text.for_parser();
        // SAFETY: the parser is new and ours until `drop`, and `text` outlives the call that reads it.
        unsafe {
            let parsed = Self(sys::btor2parser_new());
            if shim::lor_btor2_read(parsed.0, text.as_ptr().cast(), text.len() as _) == 1 {
                return Ok(parsed);
            }
            let message = sys::btor2parser_error(parsed.0);
            if message.is_null() {
                return Err(Refusal { line: 1, cause: "out of memory".to_string() });
            }
            Err(Refusal::of(&CStr::from_ptr(message).to_string_lossy()))
        }
    }

    pub fn line(&self, id: u32) -> Option<Line<'_>> {
        // SAFETY: a line and its strings live as long as the parser. `args` has three entries except
        // on a justice line, which normalised text has not. The sort's tag says which field is set.
        unsafe {
            let line = sys::btor2parser_get_line_by_id(self.0, id.into()).as_ref()?;
            let string = |at: *const c_char| at.as_ref().and_then(|_| CStr::from_ptr(at).to_str().ok());
            let fields = &line.sort.__bindgen_anon_1;
            let declared = match line.sort.tag {
                _ if line.tag != sys::Btor2Tag_BTOR2_TAG_sort => None,
                sys::Btor2SortTag_BTOR2_TAG_SORT_bitvec => Some(Declared::Bits(fields.bitvec.width)),
                _ => Some(Declared::Array { index: fields.array.index, element: fields.array.element }),
            };
            Some(Line {
                keyword: string(line.name)?,
                sort: line.sort.id,
                declared,
                arguments: *line.args.cast::<[i64; 3]>(),
                constant: string(line.constant),
                symbol: string(line.symbol),
            })
        }
    }
}

impl Drop for Parsed {
    fn drop(&mut self) {
        // SAFETY: the parser is ours, and no line outlives the borrow of `self`.
        unsafe { sys::btor2parser_delete(self.0) }
    }
}

impl Refusal {
    /// Splits a message of the form `line 3: cause`.
    fn of(message: &str) -> Self {
        let (place, cause) = message.split_once(": ").unwrap_or(("", message));
        Self { line: place.trim_start_matches("line ").parse().unwrap_or(1), cause: cause.to_string() }
    }
}
