//! The `ocaml` blocks of a Markdown page, as lines that know their place in it.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

pub struct Block<'a> {
    /// Those between the fences.
    pub lines: Vec<Line<'a>>,
    /// What a line needs before it to stay within the list or the quotation around the block.
    pub margin: String,
    /// The opening fence, without its info string.
    fence: &'a str,
}

pub struct Line<'a> {
    /// Without the margin and the line ending.
    pub text: &'a str,
    /// With both.
    pub bytes: Range<usize>,
    /// From 1.
    pub number: usize,
}

impl Block<'_> {
    /// Whether a line of this text would end the block.
    pub fn is_closed_by(&self, text: &str) -> bool {
        let marks = text.trim();
        let is_indented = text.starts_with("    ") || text.starts_with('\t');
        !is_indented
            && marks.starts_with(self.fence)
            && marks.chars().all(|c| self.fence.contains(c))
    }
}

pub fn blocks(page: &str) -> Vec<Block<'_>> {
    let mut starts = vec![0];
    starts.extend(page.match_indices('\n').map(|(at, _)| at + 1));
    let fenced = Parser::new(page).into_offset_iter().filter_map(|(event, range)| match event {
        Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) if is_replayed(&info) => {
            Some(range)
        }
        _ => None,
    });
    fenced.filter_map(|range| block(page, range, &starts)).collect()
}

/// `ocaml`, `ocaml title=x` and `{.ocaml}` are, and `ocaml skip` is not.
fn is_replayed(info: &str) -> bool {
    let mut words = info.split([' ', '\t', ',', '{', '}']).filter(|word| !word.is_empty());
    words.next().is_some_and(|first| first.trim_start_matches('.').eq_ignore_ascii_case("ocaml"))
        && words.all(|word| word != "skip")
}

fn block<'a>(page: &'a str, range: Range<usize>, starts: &[usize]) -> Option<Block<'a>> {
    let opening = range.start + page[range.clone()].find(['`', '~'])?;
    let rest = &page[opening..];
    let fence = &rest[..rest.find(|c| !rest.starts_with(c))?];
    let first = starts.partition_point(|&start| start <= opening);
    // A list's marker is not repeated on later lines, but a quotation's is.
    let margin: String = (page[starts[first - 1]..opening].chars())
        .map(|c| if matches!(c, '>' | '\t') { c } else { ' ' })
        .collect();
    let lines = (first..starts.len()).take_while(|&index| starts[index] < range.end).map(|index| {
        let bytes = starts[index]..starts.get(index + 1).copied().unwrap_or(page.len());
        let text = without_margin(page[bytes.clone()].trim_end_matches(['\r', '\n']), &margin);
        Line { text, bytes, number: index + 1 }
    });
    let mut block = Block { lines: lines.collect(), margin, fence };
    // A block that runs to the end of its page or its list has no closing fence.
    if block.lines.last().is_some_and(|last| block.is_closed_by(last.text)) {
        block.lines.pop();
    }
    Some(block)
}

/// A line may be indented less than its fence is.
fn without_margin<'a>(line: &'a str, margin: &str) -> &'a str {
    margin.chars().fold(line, |line, mark| match mark {
        '>' => line.trim_start().strip_prefix('>').unwrap_or(line),
        _ => line.strip_prefix([' ', '\t']).unwrap_or(line),
    })
}
