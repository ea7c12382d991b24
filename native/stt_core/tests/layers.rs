//! Each part of the crate uses only the parts below it, as docs/architecture.md draws them.

use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up. Parts on one line do not use each other.
const LAYERS: &[&[&str]] = &[
    &["limits", "finding"],
    &["grammar"],
    &["builtins", "fixpoint"],
    &["pmrs"],
    &["otp", "carta", "elixir"],
    &["eval"],
    &["flow"],
    &["check"],
    &["intent"],
    &["explain", "values", "types", "emit"],
    &["driver", "query"],
];

fn height(part: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&part))
}

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

/// The Rust files at or under the path. Tests may use any layer.
fn files(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|name| name == "tests") => Vec::new(),
        Ok(entries) => entries.flatten().flat_map(|entry| files(&entry.path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|end| end == "rs").then(|| path.to_owned())),
    }
}

fn is_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The first name of each path that follows `root`: `a` and `c` in `crate::{a::{b, x}, c}`.
fn names_after<'t>(root: &str, text: &'t str) -> Vec<&'t str> {
    let first = |path: &'t str| path.trim_start().split(|c| !is_word(c)).next().filter(|name| !name.is_empty());
    let mut names = Vec::new();
    for path in text.split(root).skip(1) {
        names.extend(first(path));
        let mut depth = 0;
        for (at, c) in path.char_indices() {
            depth += i32::from(c == '{') - i32::from(c == '}');
            match (depth, c) {
                (0, _) => break,
                (1, '{' | ',') => names.extend(first(&path[at + 1..])),
                _ => {}
            }
        }
    }
    names
}

/// The parts that a file names. `depth` is the number of `super`s that lead from it to the crate's root.
fn parts_used(text: &str, depth: usize, lib: &str) -> Vec<String> {
    let code: Vec<_> = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    let code = code.join("\n");
    let code = code.split("#[cfg(test)]\nmod tests {").next().unwrap_or_default();
    let exports = || lib.split("pub use ").skip(1).filter_map(|export| export.split(';').next()?.split_once("::"));
    let home = |name: &str| {
        let export = exports().find(|(_, items)| items.split(|c| !is_word(c)).any(|item| item == name));
        export.map_or(name, |(part, _)| part).to_owned()
    };
    let names = names_after("crate::", code).into_iter().chain(names_after(&"super::".repeat(depth), code));
    names.map(|name| if height(name).is_some() { name.to_owned() } else { home(name) }).collect()
}

#[test]
fn each_part_uses_only_those_below_it() {
    let lib = fs::read_to_string(source().join("lib.rs")).unwrap();
    let mut faults = Vec::new();
    for file in files(&source()).into_iter().filter(|file| !file.ends_with("lib.rs")) {
        let module = file.strip_prefix(source()).unwrap().with_extension("");
        let path: Vec<_> = module.iter().filter_map(|name| name.to_str()).filter(|&name| name != "mod").collect();
        let own = height(path[0]).unwrap_or_else(|| panic!("{} has no layer", path[0]));
        for part in parts_used(&fs::read_to_string(&file).unwrap(), path.len(), &lib) {
            if part != path[0] && height(&part).is_none_or(|other| other >= own) {
                faults.push(format!("{} uses {part}", module.display()));
            }
        }
    }
    assert_eq!(faults, Vec::<String>::new());
}

#[test]
fn every_way_to_name_a_part_is_seen() {
    let text =
        "use crate::{Query, eval::{self, A}, flow};\n// crate::explain\nfn f() { super::super::check::g(super::h) }";
    assert_eq!(parts_used(text, 2, "pub use query::{No, Query};"), ["query", "eval", "flow", "check"]);
}

#[test]
fn the_architecture_page_names_every_part() {
    let page = fs::read_to_string(source().join("../../../docs/architecture.md")).unwrap();
    let is_named = |part: &&str| page.contains(&format!("`{part}/`")) || page.contains(&format!("`{part}.rs`"));
    assert_eq!(LAYERS.concat().into_iter().filter(|part| !is_named(part)).collect::<Vec<_>>(), Vec::<&str>::new());
}
