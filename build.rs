//! Compiles and binds the C shim that feeds the reference BTOR2 parser from memory.

use std::env;
use std::path::PathBuf;

const HEADER: &str = "src/frontend/btor2/shim.h";
const SOURCE: &str = "src/frontend/btor2/shim.c";

fn main() {
    let folder = |variable| PathBuf::from(env::var_os(variable).expect("cargo sets it for a build script"));
    let parser_library = folder("DEP_BTOR2PARSER_LIB");

    cc::Build::new().file(SOURCE).include(parser_library.join("../../src")).compile("lor_btor2_shim");
    bindgen::builder()
        .header(HEADER)
        .allowlist_function("lor_.*")
        .blocklist_type("Btor2Parser")
        .formatter(bindgen::Formatter::None)
        .generate()
        .expect("bindgen needs libclang: install libclang-dev")
        .write_to_file(folder("OUT_DIR").join("btor2_shim.rs"))
        .expect("OUT_DIR is writable");

    // The tests have witnesses checked by btorsim, which is built along with the parser.
    println!("cargo:rustc-env=BTORSIM={}", parser_library.join("../bin/btorsim").display());
    println!("cargo:rerun-if-changed={HEADER}");
    println!("cargo:rerun-if-changed={SOURCE}");
}
