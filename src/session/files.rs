//! Finding and reading source files.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::disk::cause;
use crate::render::Diagnostic;
use crate::runtime::Console;
use crate::syntax::{self, Encoding, Literals, Origin, SourceId, Sources, Span};
use crate::views::Shelf;

/// Keeps every offset within a span's 32 bits, and stops the reading of an endless device.
const MAX_FILE_MIB: usize = 256;

#[derive(Default)]
pub struct Files {
    /// Where to look after the current folder.
    pub include: Vec<PathBuf>,
    /// Those that are being loaded, the innermost last.
    pub loading: Vec<PathBuf>,
    /// What `#reset` loads again.
    pub preludes: Vec<PathBuf>,
}

impl Files {
    /// Looks beside the file that is being loaded, in the current folder, then in those of `-I`.
    pub fn find(&self, name: &Path) -> PathBuf {
        let beside = self.loading.last().and_then(|file| file.parent());
        let folders = beside
            .into_iter()
            .chain([Path::new("")])
            .chain(self.include.iter().map(PathBuf::as_path));
        folders.map(|folder| folder.join(name)).find(|path| path.exists()).unwrap_or(name.into())
    }
}

/// The files as a view sees them.
pub struct Reach<'f> {
    pub files: &'f Files,
    pub is_denied: bool,
}

impl Shelf for Reach<'_> {
    /// A name that is written in a file is first looked for beside that file.
    fn read(
        &self,
        sources: &mut Sources,
        name: &Path,
        request: Span,
    ) -> Result<SourceId, Diagnostic> {
        if self.is_denied {
            return Err(denied(&format!("reading {}", name.display()), request));
        }
        let beside = match sources.origin(request.source) {
            Origin::File(file) => Path::new(file).parent().map(|folder| folder.join(name)),
            Origin::Toplevel | Origin::Library(_) => None,
        };
        let path = beside.filter(|path| path.exists()).unwrap_or_else(|| self.files.find(name));
        read_source(sources, &path, request)
    }
}

pub fn denied(what: &str, span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("The sandbox denies {what}"))
        .with_label(span, "files and folders are out of reach")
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
pub fn read_input(
    sources: &mut Sources,
    console: &mut dyn Console,
) -> Result<SourceId, Diagnostic> {
    let (name, mut contents, mut buffer) = ("(stdin)", Vec::new(), [0; 4096]);
    while contents.len() <= MAX_FILE_MIB << 20 {
        match console.read_stdin(&mut buffer) {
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
