//! Holds the folders of `src/` to the imports that each is allowed, so that they run one way.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

struct Layer {
    name: &'static str,
    allowed: Vec<&'static str>,
    /// Items that it may not take even from those.
    denied: Vec<&'static str>,
}

/// The manual's table.
fn layers() -> Vec<Layer> {
    let (_, table) = include_str!("../docs/architecture.md").split_once("| But not |").unwrap();
    let rows = table.lines().skip(2).take_while(|row| row.starts_with('|'));
    let layer = |row: &'static str| {
        let cells: Vec<_> = row.split('|').map(|cell| cell.split('`').skip(1).step_by(2)).collect();
        Layer {
            name: cells[1].clone().next().unwrap().trim_end_matches('/'),
            allowed: cells[3].clone().chain(["stack", "disk"]).collect(),
            denied: cells[4].clone().collect(),
        }
    };
    let files = ["stack", "disk"].map(|name| Layer { name, allowed: vec![], denied: vec![] });
    files.into_iter().chain(rows.map(layer)).collect()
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

/// The paths from the crate's root that code writes, in a module that lies `depth` below it.
/// A group, as in `a::{b, c}`, stays whole.
fn imports(text: &str, depth: usize) -> BTreeSet<String> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
    let code = lines.collect::<Vec<_>>().join(" ").replace(&"super::".repeat(depth), "crate::");
    let path = |rest: &str| {
        let mut open = 0;
        let is_within = |c: &char| {
            open += i32::from(*c == '{');
            let is_within = open > 0 || c.is_alphanumeric() || "_:*".contains(*c);
            open -= i32::from(*c == '}');
            is_within
        };
        rest.chars().take_while(is_within).collect()
    };
    code.split("crate::").skip(1).map(path).collect()
}

fn is_allowed(path: &str, layer: &Layer) -> bool {
    let is_under = |name: &str| path == name || path.starts_with(&format!("{name}::"));
    let mut words = path.split(|c: char| !c.is_alphanumeric() && !"_*".contains(c));
    // A whole folder, or a glob, would bring the denied items in unnamed.
    let hides = !layer.denied.is_empty() && (path.contains('*') || !path.contains("::"));
    is_under(layer.name)
        || layer.allowed.iter().any(|name| is_under(name))
            && !words.any(|word| layer.denied.contains(&word))
            && !(hides && (is_under("typing") || is_under("runtime")))
}

#[test]
fn every_way_to_the_root_counts_as_an_import() {
    let text = "use crate::a::{\nB, C};\nlet x = super::super::c::d(crate::E);\nuse crate::{f};\n\
        use super::sibling;\n// crate::g\n#[cfg(test)]\nmod tests {\nuse crate::h;";
    assert_eq!(Vec::from_iter(imports(text, 2)), ["E", "a::{ B, C}", "c::d", "{f}"]);
}

#[test]
fn a_denied_item_is_refused_however_it_is_named() {
    let layer =
        Layer { name: "own", allowed: vec!["typing", "runtime::tty"], denied: vec!["Store"] };
    for path in ["own::Store", "typing::{Path, StoreKind}", "runtime::tty::lend"] {
        assert!(is_allowed(path, &layer), "{path}");
    }
    for path in ["typing::{Path, Store}", "typing::*", "typing", "runtime::meter", "{own}", "owner"]
    {
        assert!(!is_allowed(path, &layer), "{path}");
    }
}

#[test]
fn a_layer_lists_only_earlier_ones() {
    let layers = layers();
    for (index, layer) in layers.iter().enumerate() {
        for other in &layer.allowed {
            let folder = other.split("::").next().unwrap();
            assert!(layers[..index].iter().any(|it| it.name == folder), "{}: {other}", layer.name);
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
        let layer = (layers.iter().find(|layer| layer.name == modules[0]))
            .unwrap_or_else(|| panic!("{} is in no layer", path.display()));
        let strays = imports(&text, modules.len()).into_iter().filter(|it| !is_allowed(it, layer));
        faults.extend(strays.map(|name| format!("{} imports {name}", path.display())));
    }
    assert_eq!(faults, [""; 0]);
}

/// The compiler denies `unsafe` everywhere else.
#[test]
fn unsafe_code_is_allowed_only_in_the_runtime() {
    let mut marked = Vec::new();
    for (_, text) in sources() {
        let mut lines = text.lines();
        while let Some(attribute) = lines.find(|line| line.contains("unsafe_code")) {
            marked.push(format!("{attribute} {}", lines.next().unwrap()));
        }
    }
    assert_eq!(marked, ["#![deny(unsafe_code)] ", "#[allow(unsafe_code)] mod runtime;"]);
}

/// Other folders go by a primitive's role.
#[test]
fn only_the_runtime_spells_a_primitive() {
    for (path, text) in sources().iter().filter(|(path, _)| !path.starts_with("runtime")) {
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let lines = code.lines().filter(|line| !line.trim_start().starts_with("//"));
        for literal in lines.flat_map(|line| line.split('"').skip(1).step_by(2)) {
            let rest = ["%", "caml_", "miniml_"].iter().find_map(|it| literal.strip_prefix(it));
            let is_name =
                |it: &str| it.len() > 1 && it.chars().all(|c| c.is_alphanumeric() || c == '_');
            assert!(!rest.is_some_and(is_name), "{}: {literal}", path.display());
        }
    }
}
