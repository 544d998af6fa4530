//! Compiles the two shims: the C that feeds the reference BTOR2 parser from memory, and the C++ that calls slang.

use std::env;
use std::path::PathBuf;

const HEADER: &str = "src/frontend/btor2/shim.h";
const SOURCE: &str = "src/frontend/btor2/shim.c";

const SLANG_SHIM: &str = "src/frontend/slang/shim";
const SLANG_SOURCES: [&str; 10] = [
    "arguments",
    "binds",
    "declarations",
    "driver",
    "expressions",
    "keywords",
    "modules",
    "properties",
    "statements",
    "tables",
];

/// The macros that `sv-lang-sys` builds slang with, on which its headers depend.
const SLANG_MACROS: [&str; 3] = ["SLANG_ASSERT_ENABLED", "SLANG_STATIC_DEFINE", "SLANG_USE_THREADS"];

fn folder(variable: &str) -> PathBuf {
    PathBuf::from(env::var_os(variable).expect("cargo sets it for a build script"))
}

fn main() {
    btor2_shim();
    slang_shim();
}

fn btor2_shim() {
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

fn slang_shim() {
    // slang's own build generates this header. In a static library its one macro is empty.
    let own = folder("OUT_DIR").join("include");
    std::fs::create_dir_all(own.join("slang")).expect("OUT_DIR is writable");
    std::fs::write(own.join("slang/slang_export.h"), "#define SLANG_EXPORT\n").expect("OUT_DIR is writable");

    let headers = folder("DEP_SLANG_C_INCLUDE");
    let (external, fmt) = (headers.join("../external"), headers.join("../../deps/fmt/include"));
    let mut build = cc::Build::new();
    build.cpp(true).std("c++20").opt_level(1).debug(false);
    for include in [headers, folder("DEP_SLANG_C_GENERATED"), external, fmt, own] {
        build.flag("-isystem").flag(include);
    }
    for name in SLANG_MACROS {
        build.define(name, "1");
    }
    build.files(SLANG_SOURCES.map(|name| format!("{SLANG_SHIM}/{name}.cpp"))).compile("lor_slang_shim");
    println!("cargo:rerun-if-changed={SLANG_SHIM}");
}
