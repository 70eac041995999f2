//! Holds the folders of `src/` to the imports that each is allowed, so that they run one way.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The manual's table: each folder, with those that it may import.
fn layers() -> Vec<(&'static str, Vec<&'static str>)> {
    let (_, table) = include_str!("../docs/architecture.md").split_once("| May import |").unwrap();
    let rows = table.lines().skip(2).take_while(|row| row.starts_with('|'));
    let layer = |row: &'static str| {
        let mut names = row.split('`').skip(1).step_by(2);
        (names.next().unwrap().trim_end_matches('/'), names.chain(["stack"]).collect())
    };
    [("stack", Vec::new())].into_iter().chain(rows.map(layer)).collect()
}

/// Each file of the library, by its path under `src/`, with its text.
fn sources() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut found, mut paths) = (Vec::new(), vec![root.clone()]);
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            found.push((path.strip_prefix(&root).unwrap().to_owned(), text));
        }
    }
    found
}

/// The names at the crate's root that code reaches, from a module that lies `depth` below it.
/// A group, as in `crate::{a, b}`, gives `{`, which no layer allows.
fn imports(text: &str, depth: usize) -> BTreeSet<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let from_root = lines.map(|line| line.replace(&"super::".repeat(depth), "crate::"));
    let first_name = |path: &str| {
        let end = path.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(path.len());
        path[..end.max(1)].to_owned()
    };
    from_root
        .flat_map(|line| line.split("crate::").skip(1).map(first_name).collect::<Vec<_>>())
        .collect()
}

#[test]
fn every_way_to_the_root_counts_as_an_import() {
    let text = "use crate::a::B;\nlet x = super::super::c::d(crate::E);\nuse crate::{f};\n\
        use super::sibling;\n// crate::g\n#[cfg(test)]\nmod tests {\nuse crate::h;";
    assert_eq!(Vec::from_iter(imports(text, 2)), ["E", "a", "c", "{"]);
}

#[test]
fn a_layer_lists_only_earlier_ones() {
    let layers = layers();
    for (index, (layer, allowed)) in layers.iter().enumerate() {
        for other in allowed {
            assert!(layers[..index].iter().any(|(name, _)| name == other), "{layer}: {other}");
        }
    }
}

#[test]
fn each_folder_imports_only_what_it_is_allowed() {
    let (layers, mut faults) = (layers(), Vec::new());
    for (path, text) in sources() {
        let stem = path.with_extension("");
        let modules: Vec<&str> =
            stem.iter().map(|part| part.to_str().unwrap()).filter(|part| *part != "mod").collect();
        if matches!(modules[0], "lib" | "main") || modules.contains(&"tests") {
            continue;
        }
        let (layer, allowed) = (layers.iter().find(|(layer, _)| *layer == modules[0]))
            .unwrap_or_else(|| panic!("{} is in no layer", path.display()));
        let is_allowed = |name: &str| name == *layer || allowed.contains(&name);
        let strays = imports(&text, modules.len()).into_iter().filter(|name| !is_allowed(name));
        faults.extend(strays.map(|name| format!("{} imports {name}", path.display())));
    }
    assert_eq!(faults, [""; 0]);
}

/// The compiler denies `unsafe` everywhere else.
#[test]
fn unsafe_code_is_allowed_only_in_the_runtime_and_the_signal_handlers() {
    let mut marked = Vec::new();
    for (_, text) in sources() {
        let mut lines = text.lines();
        while let Some(attribute) = lines.find(|line| line.contains("unsafe_code")) {
            marked.push(format!("{attribute} {}", lines.next().unwrap()));
        }
    }
    marked.sort();
    let expected = [
        "#![deny(unsafe_code)] ",
        "#[allow(unsafe_code)] mod modes;",
        "#[allow(unsafe_code)] mod runtime;",
    ];
    assert_eq!(marked, expected);
}
