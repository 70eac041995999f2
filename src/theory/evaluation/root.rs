//! The environment at the root of an evaluation: the session's names, then the entries that are given.

use super::{Evaluated, Host, Request, compute};
use crate::theory::systems::Scoping;
use crate::theory::term::{Env, Kind, Name, Term, Value};

/// The term within the `let`s that stand for given entries, and its environment.
pub(super) fn opened(
    mut term: &Term,
    request: Request,
    host: &mut dyn Host,
) -> Evaluated<(Term, Env)> {
    let mut given: Vec<(Name, Value)> = Vec::new();
    while given.len() < request.given
        && let Kind::Let { bindings, body, .. } = term.kind()
    {
        let (value, free) = (&bindings[0].value, bindings[0].value.free_names());
        let used = given.iter().filter(|(name, _)| free.iter().any(|it| it.name() == Some(name)));
        let env = session(value, &[], request, host)?.with(used.cloned());
        let value = compute(value, Vec::new(), &env, host)?;
        given.extend(bindings[0].pattern.variables().pop().map(|name| (name, value)));
        term = body;
    }
    Ok((term.clone(), session(term, &given, request, host)?.with(given)))
}

/// The session's values that the term uses. Under dynamic scoping, that includes what its functions use.
fn session(
    term: &Term,
    given: &[(Name, Value)],
    request: Request,
    host: &mut dyn Host,
) -> Evaluated<Env> {
    let scoping = request.system.scoping;
    let (mut found, mut pending) = (Vec::<(Name, Value)>::new(), vec![term.clone()]);
    while scoping != Scoping::Substitution
        && let Some(term) = pending.pop()
    {
        for free in term.free_names() {
            let Some(name) =
                free.name().filter(|name| found.iter().chain(given).all(|it| it.0 != **name))
            else {
                continue;
            };
            let value = match free.kind() {
                Kind::Global(global) if global.in_library => None,
                Kind::Global(global) if scoping == Scoping::Static || name.contains('.') => {
                    Some(host.global(global)?)
                }
                _ if scoping == Scoping::Dynamic => host.latest(name)?,
                _ => None,
            };
            if let (Scoping::Dynamic, Some(Value::Closure(closure))) =
                (scoping, value.as_ref().map(Value::bare))
                && !closure.env.in_library()
            {
                pending.push(closure.function.clone());
            }
            found.extend(value.map(|value| (name.clone(), value)));
        }
    }
    Ok(Env::default().with(found))
}
