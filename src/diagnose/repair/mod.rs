//! Fixes for type errors, found by proposing edits and checking them.
//!
//! Each kind of mistake is one function, which looks at the [`Site`] of the error and proposes
//! edits. It may guess freely, because no fix is offered until the edited definition has been parsed
//! and checked again. Nothing here runs before an error, and a trial leaves no trace in the typer.

mod calls;
mod causes;
mod names;
mod operators;
mod patterns;
mod shapes;
mod site;
mod syntax_fixes;

pub use self::causes::Settlements;
use self::site::Site;
pub use self::syntax_fixes::prefer_typed;
use crate::render::{Diagnostic, Edit, Fix, Note};
use crate::syntax::ast::{Item, Phrase};
use crate::syntax::{self, Origin, Sources, Span};
use crate::typing::error::{ErrorKind, TypeError};
use crate::typing::{Env, Statics, Store, Typer};

/// The work that all trials may do together, in bytes parsed and type nodes made.
const BUDGET: usize = 160_000;

/// What a trial costs however short its text.
const TRIAL_COST: usize = 1_000;

const MAX_FIXES: usize = 3;

/// The likelier and more specific mistakes come first.
const KINDS: &[fn(&mut Site)] = &[
    names::missing_rec,
    names::foreign_spelling,
    names::missing_module,
    names::misspelling,
    shapes::commas_in_list,
    patterns::commas,
    shapes::inner_match,
    shapes::indexing,
    calls::negative_argument,
    operators::arithmetic,
    operators::wrong_operator,
    operators::operator_as_argument,
    operators::assignment_to_contents,
    operators::cons_for_append,
    operators::dereference,
    shapes::quotes,
    patterns::literal,
    calls::raised_string,
    calls::missing_unit,
    calls::tuple_for_arguments,
    calls::arguments_for_tuple,
    calls::ungrouped_argument,
    calls::ungrouped_operation,
    calls::missing_semicolon,
    calls::swapped_arguments,
    calls::overgrouped_arguments,
    calls::applied_too_soon,
    shapes::polymorphic_recursion,
    shapes::element_for_list,
    shapes::list_among_elements,
    calls::wrong_printer,
    calls::conversion,
];

/// What the edited definition must do for the edit to count as a fix.
#[derive(Clone, Copy)]
enum Demand {
    /// Have a type. This is asked of a guess that has no other evidence for it.
    Types,
    /// Have a type, when nothing points to a cause elsewhere. Such an edit often types by accident.
    LastResort,
    /// Have no error up to the end of this.
    Clears(Span),
    /// Have no error that starts at or before the start of this.
    Follows(Span),
    /// Have no unbound name up to the end of this.
    Binds(Span),
}

struct Proposal {
    fix: Fix,
    demand: Demand,
}

/// Edits that have not been checked yet.
pub struct Proposals<'t> {
    /// The definitions before the one at fault.
    earlier: &'t [Item],
    at_fault: Span,
    untried: Vec<Proposal>,
}

/// Adds what it can tell of the cause to the report, and proposes edits. The types of `error` must
/// still be good, and `env` is the environment at its place.
pub fn examine<'t>(
    items: &'t [Item],
    error: &TypeError,
    (store, env): (&mut Store, &Env),
    settlements: &Settlements,
    sources: &Sources,
    report: &mut Diagnostic,
) -> Option<Proposals<'t>> {
    if !matches!(
        error.kind,
        ErrorKind::Mismatch { .. }
            | ErrorKind::Unbound { .. }
            | ErrorKind::NotAMember { .. }
            | ErrorKind::NotAFunction { .. }
            | ErrorKind::ConstructorArity { .. }
    ) {
        return None;
    }
    let index = items.iter().position(|item| site::contains(item.span, error.span))?;
    let mut site = Site::new(&items[index], error, store, env, sources);
    causes::explain(&mut site, settlements, report);
    KINDS.iter().for_each(|kind| kind(&mut site));
    Some(Proposals { earlier: &items[..index], at_fault: site.item, untried: site.proposals })
}

impl Proposals<'_> {
    pub fn drop_last_resorts(&mut self) {
        self.untried.retain(|proposal| !matches!(proposal.demand, Demand::LastResort));
    }

    /// Gives the report the edits that work: those after which the definition types, or failing
    /// that, the first that gets past the error. The failed check must have been undone.
    pub fn check(self, Statics { typer, sources, env }: &mut Statics, to: &mut Diagnostic) {
        if self.untried.is_empty() {
            return;
        }
        let fixes: Vec<Fix> = typer.tentatively(|typer| {
            let env = typer.check_phrase(sources, env, self.earlier).env;
            let (mut whole, mut partial, mut work) = (Vec::new(), None, 0);
            for Proposal { fix, demand } in &self.untried {
                if work > BUDGET || whole.len() == MAX_FIXES {
                    break;
                }
                if whole.contains(fix) {
                    continue;
                }
                let (text, nodes) = (self.edited(fix, sources), typer.store.graph.size());
                work += TRIAL_COST + text.len();
                let literals = sources.literals(self.at_fault.source);
                match trial(typer, sources, &env, text, literals) {
                    Some(Ok(())) => whole.push(fix.clone()),
                    Some(Err(next)) if matches!(next.kind, ErrorKind::Interrupted) => break,
                    Some(Err(next)) if self.gets_past(fix, *demand, &next) => {
                        partial.get_or_insert(fix);
                    }
                    _ => {}
                }
                work += typer.store.graph.size().saturating_sub(nodes);
            }
            if whole.is_empty() { partial.into_iter().cloned().collect() } else { whole }
        });
        if fixes.is_empty() {
            to.notes.iter_mut().for_each(Note::retract);
        } else {
            to.notes.retain(|note| !note.is_guess());
        }
        *to = fixes.into_iter().fold(to.clone(), Diagnostic::with_fix);
    }

    /// The text of the definition at fault, with the fix made.
    fn edited(&self, fix: &Fix, sources: &Sources) -> String {
        let origin = self.at_fault.start;
        let local = |Edit { span, text }: &Edit| {
            let (start, end) = (span.start.saturating_sub(origin), span.end.saturating_sub(origin));
            Edit::replace(Span { start, end, ..*span }, text)
        };
        let edits: Vec<Edit> = fix.edits.iter().map(local).collect();
        Fix::new("", edits).apply(sources.slice(self.at_fault))
    }

    /// Whether the `next` error, whose span is in the edited text, meets the demand.
    fn gets_past(&self, fix: &Fix, demand: Demand, next: &TypeError) -> bool {
        let cleared = match demand {
            Demand::Types | Demand::LastResort => return false,
            // One more byte allows for a space that the edit may put first.
            Demand::Follows(span) => return self.at_fault.start + next.span.start > span.start + 1,
            Demand::Binds(_) if !matches!(next.kind, ErrorKind::Unbound { .. }) => return true,
            Demand::Clears(span) | Demand::Binds(span) => span.end,
        };
        let before = || fix.edits.iter().filter(|edit| edit.span.start <= cleared);
        let added: u32 = before().map(|edit| edit.text.len() as u32).sum();
        let removed: u32 = before().map(|edit| edit.span.end - edit.span.start).sum();
        self.at_fault.start + next.span.start + removed >= cleared + added
    }
}

/// The verdict on a text, unless it does not parse. The text is kept out of the session's sources.
fn trial(
    typer: &mut Typer,
    sources: &mut Sources,
    env: &Env,
    text: String,
    literals: syntax::Literals,
) -> Option<Result<(), Box<TypeError>>> {
    let mut scratch = Sources::default();
    let source = scratch.add_with(Origin::Toplevel, text, literals);
    Some(match &syntax::parse_script(&scratch, source).ok()?[..] {
        [Phrase::Items(items)] => {
            typer.tentatively(|typer| typer.check_phrase(sources, env, items).result.map(drop))
        }
        [Phrase::Directive(_)] => Ok(()),
        _ => return None,
    })
}
