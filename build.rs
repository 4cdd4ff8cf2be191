//! Lists the files in `queries/`, so that each built-in rule is compiled into the binary.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=queries");
    let mut entries = Vec::new();
    for family in fs::read_dir("queries")? {
        let family = family?;
        if !family.file_type()?.is_dir() {
            continue;
        }
        for file in fs::read_dir(family.path())? {
            let name = format!("{}/{}", family.file_name().display(), file?.file_name().display());
            if name.ends_with(".md") || name.ends_with(".scm") {
                entries.push(format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/queries/\", {name:?}))),\n"));
            }
        }
    }
    entries.sort();
    let out = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("OUT_DIR is not set"))?;
    fs::write(Path::new(&out).join("queries.rs"), format!("&[\n{}]", entries.concat()))
}
