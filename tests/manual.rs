//! What the manual points at exists: its links, its paths and its functions. `replay.rs` checks its
//! examples.

use std::fs;
use std::path::{Path, PathBuf};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Every file and folder that the manual may name.
fn tree() -> Vec<PathBuf> {
    let tops = [".ci", "README.md", "benches", "docs", "fuzz", "prelude.ml", "src", "tests"];
    let mut paths = tops.map(|top| Path::new(ROOT).join(top)).to_vec();
    let mut next = 0;
    while let Some(path) = paths.get(next) {
        let entries = fs::read_dir(path).into_iter().flatten();
        paths.extend(entries.map(|entry| entry.unwrap().path()));
        next += 1;
    }
    paths
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|it| it.unwrap().path());
    let docs = docs.filter(|path| path.extension().is_some_and(|it| it == "md"));
    docs.chain([Path::new(ROOT).join("README.md")]).collect()
}

/// A page without its fenced blocks.
fn prose(page: &Path) -> String {
    fs::read_to_string(page).unwrap().split("```").step_by(2).collect()
}

fn has_heading(page: &Path, anchor: &str) -> bool {
    prose(page).lines().filter(|line| line.starts_with('#')).any(|line| {
        let words = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-', "") == anchor
    })
}

/// Whether a piece of code is meant as a path of the project, and not as a user's file or a term.
fn is_path(code: &str) -> bool {
    let is_plain = code.chars().all(|c| c.is_ascii_alphanumeric() || "._-/".contains(c));
    let is_rooted = code.split_once('/').is_some_and(|(top, _)| {
        ["", "src"].iter().any(|it| Path::new(ROOT).join(it).join(top).is_dir())
    });
    is_plain
        && !code.starts_with('/')
        && (is_rooted || code.ends_with(".rs") || code.ends_with('/'))
}

#[test]
fn every_link_leads_somewhere() {
    let mut broken = Vec::new();
    for page in pages() {
        for rest in prose(&page).split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_there = target.exists() && (anchor.is_empty() || has_heading(&target, anchor));
            if !is_there && !link.contains("://") {
                broken.push(format!("{}: {link}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "these links lead nowhere: {broken:#?}");
}

#[test]
fn the_readme_lists_every_page() {
    let readme = prose(&Path::new(ROOT).join("README.md"));
    for page in pages() {
        let name = page.strip_prefix(ROOT).unwrap().to_str().unwrap().replace('\\', "/");
        assert!(name == "README.md" || readme.contains(&format!("]({name}")), "{name} is missing");
    }
}

/// A path may leave out its first folders. "`name` in `file.rs`" says that the file has that word.
#[test]
fn every_path_and_function_that_is_named_exists() {
    let (tree, mut missing, mut checked) = (tree(), Vec::new(), 0);
    for page in pages() {
        let prose = prose(&page);
        // Text and code take turns, so each piece of code has an odd index.
        let pieces: Vec<&str> = prose.split('`').collect();
        for at in (1..pieces.len()).step_by(2).filter(|at| is_path(pieces[*at])) {
            let path = pieces[at];
            let is_placed = at > 1 && pieces[at - 1].trim() == "in" && path.ends_with(".rs");
            let name = if is_placed { pieces[at - 2].rsplit("::").next() } else { None };
            let holds = |file: &Path, name| {
                let text = fs::read_to_string(file).unwrap();
                text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name)
            };
            let mut files = tree.iter().filter(|file| file.ends_with(path));
            if !files.any(|file| name.is_none_or(|name| holds(file, name))) {
                missing.push(format!("{}: {path} {}", page.display(), name.unwrap_or_default()));
            }
            checked += 1;
        }
    }
    assert!(checked > 0, "no path was recognised");
    assert!(missing.is_empty(), "the manual names what does not exist: {missing:#?}");
}
