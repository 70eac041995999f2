//! Finding, reading and loading source files, and writing files safely.

use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::journal::Text;
use super::{Outcome, Session, Sink};
use crate::report::{self, Diagnostic};
use crate::syntax::ast::{Item, ItemKind, ModuleExpr, ModuleExprKind, Phrase, Word};
use crate::syntax::{self, Encoding, Literals, Origin, SourceId, Sources, Span};

/// Keeps every offset within a span's 32 bits, and stops the reading of an endless device.
const MAX_FILE_MIB: usize = 256;

impl Session {
    /// Looks beside the file that is being loaded, in the current folder, then in those of `-I`.
    pub(super) fn find(&self, name: &Path) -> PathBuf {
        let beside = self.loading.last().and_then(|file| file.parent());
        let folders = beside
            .into_iter()
            .chain([Path::new("")])
            .chain(self.include.iter().map(PathBuf::as_path));
        folders.map(|folder| folder.join(name)).find(|path| path.exists()).unwrap_or(name.into())
    }

    /// Runs a file's phrases. `request` is the directive that asked for it, if any.
    pub(super) fn load(&mut self, path: &Path, request: Span, sink: &mut dyn Sink) -> Outcome {
        if self.loading.iter().any(|open| identity(open) == identity(path)) {
            let headline = format!("The file {} uses itself", path.display());
            let error = Diagnostic::error(request, headline)
                .with_label(request, "it is already being loaded");
            return self.report(&error, sink);
        }
        match read_source(&mut self.sources, path, request) {
            Ok(source) => {
                self.loading.push(path.into());
                let outcome = self.run_source(source, sink);
                self.loading.pop();
                self.journal.read(path, outcome == Outcome::Done);
                outcome
            }
            Err(error) => self.report(&error, sink),
        }
    }

    /// Defines a module that holds a file's items, and is named after it. Its directives are skipped.
    pub(super) fn load_module(
        &mut self,
        path: &Path,
        request: Span,
        sink: &mut dyn Sink,
    ) -> Outcome {
        let phrases = read_source(&mut self.sources, path, request).and_then(|source| {
            syntax::parse_script(&self.sources, source)
                .map_err(|error| report::syntax_error(&error, &self.sources))
        });
        let items: Vec<Item> = match phrases {
            Ok(phrases) => phrases
                .into_iter()
                .flat_map(
                    |phrase| {
                        if let Phrase::Items(items) = phrase { items } else { Vec::new() }
                    },
                )
                .collect(),
            Err(error) => return self.report(&error, sink),
        };
        let mut name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        name.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
        let portable =
            |span: Span| self.sources.literals(span.source).portable(self.sources.slice(span));
        let written: String = items.iter().map(|item| portable(item.span) + ";;\n").collect();
        let is_name = name.starts_with(char::is_uppercase) && syntax::spellings(&name).count() == 1;
        let text = format!("module {} = struct\n{written}end", if is_name { &name } else { "_" });
        self.journal.read(path, false);
        let body = ModuleExpr { kind: ModuleExprKind::Structure(items), span: request };
        let kind = ItemKind::Module(Word { name: name.into(), span: request }, body);
        self.run_items(&[Item { kind, span: request }], Text::Made(text), sink)
    }
}

/// The same for every name of one file.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or(path.into())
}

/// Adds a file to the sources. A failure points at `request`.
pub fn read_source(
    sources: &mut Sources,
    path: &Path,
    request: Span,
) -> Result<SourceId, Diagnostic> {
    let name = path.display().to_string();
    let mut contents = Vec::new();
    let most = (MAX_FILE_MIB << 20) as u64 + 1;
    match fs::File::open(path).and_then(|file| file.take(most).read_to_end(&mut contents)) {
        Ok(_) => add_source(sources, &name, &contents, request),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Err(Diagnostic::complaint(request, format!("Cannot find file {name}.")))
        }
        Err(error) => Err(unreadable(&name, &cause(&error), request)),
    }
}

/// Adds all the standard input to the sources.
pub fn read_input(sources: &mut Sources, sink: &mut dyn Sink) -> Result<SourceId, Diagnostic> {
    let (name, mut contents, mut buffer) = ("(stdin)", Vec::new(), [0; 4096]);
    while contents.len() <= MAX_FILE_MIB << 20 {
        match sink.read_input(&mut buffer) {
            Ok(0) => break,
            Ok(length) => contents.extend(&buffer[..length]),
            Err(error) => return Err(unreadable(name, &cause(&error), Span::NOWHERE)),
        }
    }
    add_source(sources, name, &contents, Span::NOWHERE)
}

pub fn add_source(
    sources: &mut Sources,
    name: &str,
    contents: &[u8],
    request: Span,
) -> Result<SourceId, Diagnostic> {
    if contents.len() > MAX_FILE_MIB << 20 {
        return Err(unreadable(
            name,
            &format!("it is past the limit of {MAX_FILE_MIB} MiB"),
            request,
        ));
    }
    match syntax::decode(contents) {
        Some(text) => {
            let literals = Literals::of(&text, Encoding::of(contents).0);
            Ok(sources.add_with(Origin::File(name.into()), text, literals))
        }
        None => Err(unreadable(name, "it is binary, or UTF-16 with no byte-order mark", request)),
    }
}

fn unreadable(name: &str, reason: &str, request: Span) -> Diagnostic {
    Diagnostic::error(request, format!("Cannot read {name}: {reason}"))
}

/// Leaves the file with either its old contents or all the new ones, by writing them beside it and
/// then renaming.
pub fn write_atomically(path: &Path, contents: &[u8]) -> io::Result<()> {
    // Renaming onto a symbolic link would replace the link, and not the file that it names.
    let path = identity(path);
    if path.metadata().is_ok_and(|old| !old.is_file()) {
        return Err(io::Error::other("it is not a regular file"));
    }
    let permissions = fs::metadata(&path).ok().map(|old| old.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
    }
    let draft = path.with_file_name(format!(".miniml-{}.tmp", std::process::id()));
    let mut file = fs::File::create_new(&draft)?;
    let written = file.write_all(contents).and_then(|()| {
        permissions.map_or(Ok(()), |old| file.set_permissions(old))?;
        file.sync_all()?;
        fs::rename(&draft, &path)
    });
    written.inspect_err(|_| _ = fs::remove_file(&draft))
}

/// The system's words for a failure, without its number.
pub fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split_once(" (os error").map_or(&*text, |(words, _)| words).to_owned()
}
