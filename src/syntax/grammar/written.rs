//! Files that are read line by line: a derivation or a trace, and a user's own rules.
//!
//! The whole file goes through the lexer first, so a comment may span lines. Each line's tokens are
//! then parsed apart.

use std::rc::Rc;

use super::combinators::{Rule, read_part};
use super::input::Reader;
use super::judgements::{assumptions, environment, evaluation, pattern_judgement, typing};
use super::marking::{mark, mark_entries};
use super::notation::Dialect;
use super::unification::term;
use super::views::header;
use crate::syntax::Kind::*;
use crate::syntax::ast::{Claim, Entry, Family, InferenceRule, Line, Name, View, Word, Written};
use crate::syntax::{Flaw, Problem, SourceId, Sources, Span, SyntaxError, Token};

type Read<T> = Result<T, SyntaxError>;

/// A tab is one level of indentation.
const TAB_COLUMNS: usize = 2;

struct File<'s> {
    sources: &'s Sources,
    reader: Rc<Reader>,
}

/// The tokens of a line that has some.
type Row = Vec<Token>;

/// `has_rules` says that the user's own rules are given, so a file with no header uses those.
pub fn parse_written(sources: &Sources, source: SourceId, has_rules: bool) -> Read<Written> {
    let (file, mut rows) = File::read(sources, source)?;
    let has_header = rows.first().is_some_and(|row| row[0].kind == Hash);
    let header = has_header.then(|| file.part(&rows.remove(0), header())).transpose()?;
    let (names, rows): (Vec<Row>, Vec<Row>) = rows.into_iter().partition(|row| file.is_naming(row));
    let Some(first) = rows.first() else {
        return Err(flaw(Flaw::Empty, Span { source, start: 0, end: 0 }));
    };
    let system = match &header {
        Some(header) => family(header)?,
        None if has_rules => Family::Prove,
        None => file.guess(first),
    };
    let is_pure = header.iter().flat_map(|it| &it.options).any(|it| &*it.name == "pure");
    file.reader.dialect.set(match system {
        Family::Prove => Dialect::FirstOrder,
        _ if is_pure => Dialect::Pure,
        _ => Dialect::Notes,
    });
    let names = names.iter().map(|row| file.naming(row, system)).collect::<Read<_>>()?;
    let lines = if system == Family::Step { file.trace(rows)? } else { file.tree(rows, system)? };
    Ok(Written { system, header, names, lines })
}

/// Premises, a bar with the rule's name, and a conclusion, each on a line; and so on.
pub fn parse_rules(sources: &Sources, source: SourceId) -> Read<Vec<InferenceRule>> {
    let (file, rows) = File::read(sources, source)?;
    file.reader.dialect.set(Dialect::FirstOrder);
    let (mut rules, mut premises) = (Vec::<InferenceRule>::new(), Vec::new());
    let mut rest = rows.iter();
    while let Some(row) = rest.next() {
        let Some(name) = file.bar(row) else {
            premises.push(file.part(row, term())?);
            continue;
        };
        let refuse = |it| Err(flaw(it, file.span(row)));
        let Some(below) = rest.next().filter(|below| file.bar(below).is_none()) else {
            return refuse(Flaw::NoConclusion);
        };
        if name.is_empty() || name.contains(char::is_whitespace) {
            return refuse(Flaw::UnnamedRule);
        }
        if rules.iter().any(|rule| rule.name == name) {
            return refuse(Flaw::RuleNamedTwice);
        }
        let (premises, conclusion) = (std::mem::take(&mut premises), file.part(below, term())?);
        rules.push(InferenceRule { name, premises, conclusion });
    }
    match rows.last() {
        None => Err(flaw(Flaw::Empty, Span { source, start: 0, end: 0 })),
        Some(last) if !premises.is_empty() => Err(flaw(Flaw::NoBar, file.span(last))),
        Some(_) => Ok(rules),
    }
}

fn flaw(flaw: Flaw, span: Span) -> SyntaxError {
    SyntaxError::new(Problem::Written(flaw), span)
}

fn family(header: &View) -> Read<Family> {
    Ok(match &*header.name.name {
        "derive" => Family::Derive,
        "eval" => Family::Eval,
        "step" => Family::Step,
        "prove" => Family::Prove,
        _ => return Err(flaw(Flaw::UnknownSystem, header.name.span)),
    })
}

/// `by` may be a variable, so in a trace it names a rule only before what could be no variable.
fn is_axiom(name: &str) -> bool {
    matches!(name, "beta" | "delta")
        || !name.starts_with(|c: char| c.is_ascii_lowercase() || c.is_ascii_digit())
}

fn unbracketed(name: &str) -> Name {
    name.trim().trim_start_matches(['(', '[']).trim_end_matches([')', ']']).into()
}

impl<'s> File<'s> {
    fn read(sources: &'s Sources, source: SourceId) -> Read<(File<'s>, Vec<Row>)> {
        let (tokens, text) = (super::tokens(sources, source)?, sources.text(source));
        let lines = tokens[..tokens.len() - 1]
            .chunk_by(|a, b| !text[a.end as usize..b.start as usize].contains('\n'));
        let mut rows: Vec<Row> = lines.map(<[Token]>::to_vec).collect();
        for row in &mut rows {
            row.pop_if(|last| last.kind == SemiSemi);
        }
        rows.retain(|row| !row.is_empty());
        Ok((File { sources, reader: Reader::new(sources, source, tokens) }, rows))
    }

    fn span(&self, row: &[Token]) -> Span {
        self.reader.span(Token { end: row[row.len() - 1].end, ..row[0] })
    }

    /// With a token for its end.
    fn ended(&self, row: &[Token]) -> Vec<Token> {
        let end = self.span(row).end;
        [row, &[Token { kind: EndOfInput, start: end, end }]].concat()
    }

    fn part<O: 'static>(&self, row: &[Token], rule: Rule<O>) -> Read<O> {
        read_part(&self.reader, &self.ended(row), rule)
    }

    fn marked(&self, row: &[Token]) -> Vec<Token> {
        mark(&self.reader, &self.ended(row))
    }

    /// The rule's name, if the row is a bar.
    fn bar(&self, row: &[Token]) -> Option<Name> {
        let text = self.reader.text(self.span(row));
        let name = text.trim_start_matches(['-', '─', '—', '_']);
        (text[..text.len() - name.len()].chars().count() > 1).then(|| unbracketed(name))
    }

    fn guess(&self, root: &[Token]) -> Family {
        let marked = self.marked(root);
        let has = |kind| marked.iter().any(|token| token.kind == kind);
        match (has(Gives), has(Turnstile) || has(Triangle)) {
            (true, _) => Family::Eval,
            (false, true) => Family::Derive,
            (false, false) => Family::Step,
        }
    }

    /// `G = …`, where the name is no variable's.
    fn is_naming(&self, row: &[Token]) -> bool {
        let marked = self.marked(row);
        let is_name = |name: Token| {
            let text = self.reader.spelling(name);
            let is_greek = text.starts_with(crate::syntax::lexer::is_greek);
            is_greek
                || name.kind == Lower && text.starts_with('⟨')
                || name.kind == Upper && {
                    // `None = x` starts a trace.
                    marked.iter().any(|it| matches!(it.kind, Colon | EmptySet | LeftArrow))
                        || marked.iter().filter(|it| it.kind == Equal).count() > 1
                }
        };
        matches!(marked[..], [name, Token { kind: Equal, .. }, ..] if is_name(name))
            && !marked.iter().any(|token| matches!(token.kind, Turnstile | Gives))
    }

    fn naming(&self, row: &[Token], system: Family) -> Read<(Word, Vec<Entry>)> {
        let mut marked = self.marked(row);
        let name = Word {
            name: self.reader.spelling(marked[0]).into(),
            span: self.reader.span(marked[0]),
        };
        // A closure's name is itself the entry's.
        let entries = if marked[0].kind == Lower { &mut marked[..] } else { &mut marked[2..] };
        mark_entries(entries);
        let rule = if system == Family::Derive { assumptions() } else { environment() };
        Ok((name, read_part(&self.reader, entries, rule)?))
    }

    /// Takes `by Rule` off the end of a row.
    fn rule(&self, row: &mut Row, is_name: fn(&str) -> bool) -> Option<Name> {
        let at = row.iter().rposition(|token| self.reader.spelling(*token) == "by")?;
        let name = unbracketed(
            self.reader.text(self.span(row.get(at + 1..).filter(|it| !it.is_empty())?)),
        );
        (at > 0 && !name.contains(char::is_whitespace) && is_name(&name)).then(|| {
            row.truncate(at);
            name
        })
    }

    /// Takes `(Rule)` off the end of a row, if it stands apart as in `#step`'s own figure.
    fn label(&self, row: &mut Row) -> Option<Name> {
        let [
            ..,
            before,
            open @ Token { kind: LeftParen, .. },
            name,
            Token { kind: RightParen, .. },
        ] = row[..]
        else {
            return None;
        };
        let name = self.reader.spelling(name);
        (open.start > before.end + 1 && is_axiom(name) && name.starts_with(char::is_alphabetic))
            .then(|| {
                row.truncate(row.len() - 3);
                name.into()
            })
    }

    fn indentation(&self, first: Token) -> usize {
        let span = self.reader.span(first);
        let start = first.start - self.sources.position(span).column as u32;
        let before = self.reader.text(Span { start, end: first.start, ..span });
        let blanks = before.chars().take_while(|c| c.is_whitespace());
        blanks.map(|c| if c == '\t' { TAB_COLUMNS } else { 1 }).sum()
    }

    fn tree(&self, rows: Vec<Row>, system: Family) -> Read<Vec<Line>> {
        // The indentation of each conclusion that the row lies above, and of the row before.
        let (mut open, mut lines) = (Vec::new(), Vec::new());
        for mut row in rows {
            let (span, indentation) = (self.span(&row), self.indentation(row[0]));
            let depth = open.partition_point(|&outer| outer < indentation);
            if depth == 0 && !open.is_empty() {
                return Err(flaw(Flaw::SecondRoot, span));
            }
            if open.get(depth).is_some_and(|&sibling| sibling != indentation) {
                return Err(flaw(Flaw::Misaligned, span));
            }
            open.truncate(depth);
            open.push(indentation);
            let rule = self.rule(&mut row, |_| true).ok_or_else(|| flaw(Flaw::NoRule, span))?;
            lines.push(Line { span, depth, claim: self.claim(&row, system)?, rule: Some(rule) });
        }
        Ok(lines)
    }

    fn claim(&self, row: &[Token], system: Family) -> Read<Claim> {
        let mut marked = self.marked(row);
        let find = |kind| marked.iter().position(|token| token.kind == kind);
        let rule = match system {
            Family::Prove => return self.part(row, term()).map(Claim::Fact),
            Family::Derive if find(Turnstile).or(find(Triangle)).is_none() => {
                let bound = find(Gives).map_or(marked.len(), |at| at + 1);
                mark_entries(&mut marked[bound..]);
                return read_part(&self.reader, &marked, pattern_judgement());
            }
            Family::Derive => typing(),
            Family::Eval | Family::Step => evaluation(),
        };
        let judgement = read_part(&self.reader, &marked, rule)?;
        let is_whole = match system {
            Family::Step => judgement.context.is_none() && judgement.value.is_none(),
            _ => judgement.ty.is_some() || judgement.value.is_some(),
        };
        if !is_whole {
            return Err(flaw(Flaw::Shape(system), self.span(row)));
        }
        Ok(Claim::Judgement(Box::new(judgement)))
    }

    /// A row that does not start with an arrow goes on with the term above it.
    fn trace(&self, rows: Vec<Row>) -> Read<Vec<Line>> {
        let is_arrow = |token: Token| token.kind == Arrow || self.reader.spelling(token) == "-->";
        let steps = rows.chunk_by(|_, next| !is_arrow(next[0])).map(<[Row]>::concat);
        let line = |(index, mut row): (usize, Row)| {
            let span = self.span(&row);
            let rule = self.rule(&mut row, is_axiom).or_else(|| self.label(&mut row));
            let term = &row[usize::from(index > 0)..];
            if term.is_empty() || is_arrow(term[0]) {
                return Err(flaw(Flaw::Shape(Family::Step), span));
            }
            Ok(Line { span, depth: 0, claim: self.claim(term, Family::Step)?, rule })
        };
        steps.enumerate().map(line).collect()
    }
}
