//! A Markdown page, cut into fenced blocks and the prose between them.
//!
//! A CommonMark parser would not do. It makes the best of a fence that is never closed, where we must
//! refuse, and it takes an admonition for plain text. So a fence counts here however it is indented
//! and whatever surrounds it, outside other fenced code and HTML comments.

use std::ops::Range;

/// The directives of MyST that hold code. Any other holds more Markdown.
const CODE_DIRECTIVES: [&str; 5] = ["code-cell", "code-block", "code", "sourcecode", "code-tab"];
/// The languages of blocks that show text for its own sake.
const QUOTING: [&str; 6] = ["text", "txt", "plaintext", "markdown", "md", "myst"];

pub enum Part<'a> {
    Prose(Vec<Line<'a>>),
    Code(Block<'a>),
    /// The opening line of a block or an admonition that is never closed.
    Unclosed(Line<'a>),
}

pub struct Block<'a> {
    pub opening: Line<'a>,
    pub fence: Fence<'a>,
    /// Those between the fences.
    pub lines: Vec<Line<'a>>,
    /// What a line needs before it to stay within the list or the quotation around the block.
    pub margin: String,
    pub is_closed: bool,
}

#[derive(Clone)]
pub struct Line<'a> {
    /// Without the margin and the line ending.
    pub text: &'a str,
    /// With both.
    pub bytes: Range<usize>,
    /// From 1.
    pub number: usize,
    /// Whether it has text, and less than its block's margin.
    pub is_outdented: bool,
}

#[derive(Clone, Copy)]
pub struct Fence<'a> {
    /// The blanks and the markers of lists and quotations before it.
    lead: &'a str,
    marks: &'a str,
    pub info: &'a str,
}

#[derive(PartialEq, Eq)]
pub enum Content {
    Ocaml,
    /// OCaml that a notebook would run.
    Cell,
    Markdown,
    /// What the author has said is not to be run.
    Quoted,
    Other,
}

pub fn parts(page: &str) -> Vec<Part<'_>> {
    let lines = lines(page);
    let (mut parts, mut prose, mut rest) = (Vec::new(), Vec::new(), &lines[..]);
    let (mut admonitions, mut divisions) = (Vec::new(), Vec::new());
    // A block whose closing fence is missing takes a later one with the same mark, and leaves an odd
    // one over. Until a mark has opened a block, an odd fence of it may be mere text.
    let mut has_opened = Vec::new();
    while let [line, later @ ..] = rest {
        if let Some(length) = comment_length(rest) {
            rest = &rest[length..];
            continue;
        }
        rest = later;
        match Fence::in_line(line.text) {
            Some(fence) if fence.mark() == ':' && fence.info.is_empty() => _ = divisions.pop(),
            Some(fence) if fence.mark() == ':' && !fence.holds_code() => divisions.push(line),
            Some(fence) if admonitions.pop_if(|(_, open)| fence.closes(open)).is_some() => {}
            Some(fence) if fence.content() == Content::Markdown => admonitions.push((line, fence)),
            Some(fence)
                if let block = block(line, fence, rest)
                    && (has_opened.contains(&fence.mark()) || !block.is_row_of_marks()) =>
            {
                has_opened.push(fence.mark());
                rest = &rest[block.lines.len() + usize::from(block.is_closed)..];
                parts.push(Part::Prose(std::mem::take(&mut prose)));
                parts.extend((!block.is_closed).then(|| Part::Unclosed(line.clone())));
                parts.push(Part::Code(block));
            }
            _ => prose.push(line.clone()),
        }
    }
    parts.push(Part::Prose(prose));
    let divisions = divisions.into_iter().filter(|_| has_opened.contains(&':'));
    let unclosed = admonitions.into_iter().map(|(line, _)| line).chain(divisions);
    parts.extend(unclosed.cloned().map(Part::Unclosed));
    parts
}

fn lines(page: &str) -> Vec<Line<'_>> {
    let (mut lines, mut start) = (Vec::new(), 0);
    while start < page.len() {
        let rest = &page[start..];
        let (text, after) = rest.split_at(rest.find(['\r', '\n']).unwrap_or(rest.len()));
        let end =
            start + text.len() + if after.starts_with("\r\n") { 2 } else { after.len().min(1) };
        lines.push(Line { text, bytes: start..end, number: lines.len() + 1, is_outdented: false });
        start = end;
    }
    lines
}

/// How many lines an HTML comment takes, if one starts here and ends somewhere.
fn comment_length(lines: &[Line]) -> Option<usize> {
    without_lead(lines[0].text).strip_prefix("<!--")?;
    lines.iter().position(|line| line.text.contains("-->")).map(|last| last + 1)
}

fn block<'a>(opening: &Line<'a>, fence: Fence<'a>, later: &[Line<'a>]) -> Block<'a> {
    // A list's marker is not repeated on later lines, but a quotation's is.
    let margin: String =
        fence.lead.chars().map(|c| if matches!(c, '>' | '\t') { c } else { ' ' }).collect();
    let (mut lines, mut is_closed) = (Vec::new(), false);
    for line in later.iter().map_while(|line| within(line, &margin)) {
        is_closed = fence.is_closed_by(line.text);
        if is_closed {
            break;
        }
        lines.push(line);
    }
    Block { opening: opening.clone(), fence, lines, margin, is_closed }
}

/// The line without the margin, unless it is outside the quotation. It may lack some of the blanks.
fn within<'a>(line: &Line<'a>, margin: &str) -> Option<Line<'a>> {
    let (mut text, mut lacks) = (line.text, false);
    for mark in margin.chars() {
        let rest = match mark {
            '>' => Some(text.trim_start().strip_prefix('>')?),
            _ => text.strip_prefix([' ', '\t']),
        };
        (text, lacks) = (rest.unwrap_or(text), rest.is_none());
    }
    Some(Line { text, is_outdented: lacks && !text.is_empty(), ..line.clone() })
}

/// Without blanks at the start, or the markers of lists and quotations.
pub fn without_lead(mut text: &str) -> &str {
    loop {
        text = text.trim_start_matches([' ', '\t', '>']);
        let after_marker = match text.trim_start_matches(|c: char| c.is_ascii_digit()) {
            rest if rest.len() < text.len() => rest.strip_prefix(['.', ')']),
            rest => rest.strip_prefix(['-', '+', '*', ':']),
        };
        match after_marker.filter(|rest| rest.starts_with([' ', '\t'])) {
            Some(rest) => text = rest,
            None => return text,
        }
    }
}

/// Whether the text is too far to the right to be a fence.
pub fn is_indented(text: &str) -> bool {
    text.starts_with("    ") || text.starts_with('\t')
}

/// Whether the line is a fence, or falls one mark short of it.
pub fn is_like_fence(text: &str) -> bool {
    let short = text.trim().strip_prefix("``").or(text.trim().strip_prefix("~~"));
    Fence::in_line(text).is_some()
        || short.is_some_and(|info| info.is_empty() || info.eq_ignore_ascii_case("ocaml"))
}

impl<'a> Fence<'a> {
    pub fn in_line(text: &'a str) -> Option<Fence<'a>> {
        let rest = without_lead(text);
        let mark = rest.chars().next().filter(|c| matches!(c, '`' | '~' | ':'))?;
        let info = rest.trim_start_matches(mark);
        let (lead, marks) = (&text[..text.len() - rest.len()], &rest[..rest.len() - info.len()]);
        let is_inline = mark == '`' && info.contains('`');
        (marks.len() >= 3 && !is_inline).then(|| Fence { lead, marks, info: info.trim() })
    }

    fn mark(&self) -> char {
        self.marks.as_bytes()[0].into()
    }

    /// Whether this has the marks that it would take to close that.
    pub fn outlasts(&self, opening: &Fence) -> bool {
        self.marks.starts_with(opening.marks)
    }

    fn closes(&self, opening: &Fence) -> bool {
        self.outlasts(opening) && self.info.is_empty()
    }

    fn is_closed_by(&self, text: &str) -> bool {
        let is_bare = |it: Fence| it.closes(self) && it.lead.trim().is_empty();
        !is_indented(text) && Fence::in_line(text).is_some_and(is_bare)
    }

    fn words(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.info.split([' ', '\t', ',', '{', '}']).filter(|word| !word.is_empty())
    }

    /// The `note` of `{note}`.
    fn directive(&self) -> Option<&'a str> {
        let (name, _) = self.info.strip_prefix('{')?.split_once('}')?;
        name.chars().all(|c| c.is_alphanumeric() || "-_:".contains(c)).then_some(name)
    }

    fn holds_code(&self) -> bool {
        self.directive().is_some_and(|name| CODE_DIRECTIVES.contains(&name))
    }

    /// `ocaml`, `ocaml title=x`, `{.ocaml}` and `{code-block} ocaml` are all OCaml.
    pub fn content(&self) -> Content {
        let language = self.words().nth(usize::from(self.holds_code())).unwrap_or_default();
        match &*language.trim_start_matches('.').to_ascii_lowercase() {
            "ocaml" if self.words().any(|word| word == "skip") => Content::Quoted,
            "ocaml" if self.directive() == Some("code-cell") => Content::Cell,
            "ocaml" => Content::Ocaml,
            _ if self.directive().is_some() && !self.holds_code() => Content::Markdown,
            // The admonitions of mdBook and of Obsidian.
            language if language == "admonish" || language.starts_with("ad-") => Content::Markdown,
            language if QUOTING.contains(&language) => Content::Quoted,
            _ if self.words().any(|word| word == "skip") => Content::Quoted,
            _ => Content::Other,
        }
    }
}

impl<'a> Block<'a> {
    /// Whether its fence is more likely a line of some indented text, such as an underline.
    fn is_row_of_marks(&self) -> bool {
        let is_ragged = !self.is_closed || self.lines.iter().any(|line| line.is_outdented);
        is_ragged && self.fence.info.is_empty() && is_indented(self.fence.lead)
    }

    /// A cell's options, which are `:name: value` lines or stand between two `---`, and its code.
    pub fn options_and_code(&self) -> (&[Line<'a>], &[Line<'a>]) {
        let is_rule = |line: &Line| line.text.trim_end() == "---";
        let is_option = |line: &&Line| line.text.starts_with(':') && !line.text.starts_with("::");
        self.lines.split_at(match &self.lines[..] {
            [first, rest @ ..] if is_rule(first) => {
                rest.iter().position(is_rule).map_or(0, |at| at + 2)
            }
            lines => lines.iter().take_while(is_option).count(),
        })
    }
}
