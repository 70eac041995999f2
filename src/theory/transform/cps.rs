//! Continuation passing. A function takes its argument, then `k` for its value and `kE` for its
//! exception, and never returns.
//!
//! ```text
//! ⟦v⟧                   = fun k kE -> k v
//! ⟦fun p -> e⟧          = fun k kE -> k (fun p -> ⟦e⟧)
//! ⟦e₁ e₂⟧               = fun k kE -> ⟦e₂⟧ (fun v -> ⟦e₁⟧ (fun f -> f v k kE) kE) kE
//! ⟦raise e⟧             = fun k kE -> ⟦e⟧ (fun v -> kE v) kE
//! ⟦try e with p -> e′⟧  = fun k kE -> ⟦e⟧ k (fun p -> ⟦e′⟧ k kE)
//! ```
//!
//! Each `⟦e⟧` is at once applied to continuations that are known, and these *administrative* redexes
//! are reduced while the term is built, unless the raw rules are wanted.

use super::{
    Library, Manner, Names, arguments, binder, case, effect, function, handling, is_pure, link,
    matching, node, operation, split_cases, variable,
};
use crate::stack::deeper;
use crate::theory::evaluation::{Evaluated, with_operands};
use crate::theory::term::{Binding, Case, Effect, Kind, Term};

pub fn cps(program: &Term, manner: Manner, library: &mut dyn Library) -> Evaluated<Term> {
    let mut cps = Cps { names: Names::of(program), raw: manner.raw };
    if manner.open {
        return Ok(cps.suspended(program));
    }
    let (k, k_e) = (variable("k"), variable("kE"));
    let body = cps.term(program, &k, &k_e);
    let uncaught = link::standard("raise", Effect::Failure, library)?.applied_to([variable("e")]);
    let body = Term::let_in(binder("kE"), function(vec![binder("e")], uncaught), body);
    Ok(Term::let_in(binder("k"), function(vec![binder("v")], variable("v")), body))
}

struct Cps {
    names: Names,
    raw: bool,
}

fn abstraction(cases: Vec<Case>) -> Term {
    node(Kind::Fun { cases, implicit: false })
}

impl Cps {
    /// `⟦term⟧ k kE`, where `k` is a variable or a function, and `kE` is a variable.
    fn term(&mut self, term: &Term, k: &Term, k_e: &Term) -> Term {
        if self.raw {
            self.suspended(term).applied_to([k.clone(), k_e.clone()])
        } else {
            deeper(|| self.rule(term, k, k_e))
        }
    }

    /// `⟦term⟧`
    fn suspended(&mut self, term: &Term) -> Term {
        function(
            vec![binder("k"), binder("kE")],
            deeper(|| self.rule(term, &variable("k"), &variable("kE"))),
        )
    }

    fn rule(&mut self, term: &Term, k: &Term, k_e: &Term) -> Term {
        match term.kind() {
            Kind::Fun { .. } => {
                let function = self.value(term);
                self.resume(k, function)
            }
            Kind::Let { recursive: true, bindings, body } => {
                let bindings = bindings
                    .iter()
                    .map(|it| Binding { value: self.value(&it.value), ..it.clone() })
                    .collect();
                node(Kind::Let { recursive: true, bindings, body: self.term(body, k, k_e) })
            }
            Kind::Let { bindings, body, .. } => {
                let (Binding { pattern, value, .. }, rest) =
                    (&bindings[0], self.term(body, k, k_e));
                if self.raw {
                    return self.evaluate(&[value], k_e, |_, v| {
                        Term::let_in(pattern.clone(), v[0].clone(), rest)
                    });
                }
                self.term(value, &function(vec![pattern.clone()], rest), k_e)
            }
            Kind::If(test, then, otherwise) => self.evaluate(&[test], k_e, |this, test| {
                this.shared(k, "k", |this, k| {
                    let then = this.term(then, k, k_e);
                    node(Kind::If(
                        test[0].clone(),
                        then,
                        otherwise.as_ref().map(|it| this.term(it, k, k_e)),
                    ))
                })
            }),
            Kind::Try(body, cases) => self.shared(k, "k", |this, k| {
                let handler = abstraction(this.cases(cases, k, k_e));
                this.shared(&handler, "kE", |this, handler| this.term(body, k, handler))
            }),
            Kind::Match(subject, cases) => match split_cases(cases) {
                (_, exceptions) if exceptions.is_empty() => {
                    self.evaluate(&[subject], k_e, |this, subject| {
                        this.shared(k, "k", |this, k| {
                            node(Kind::Match(subject[0].clone(), this.cases(cases, k, k_e)))
                        })
                    })
                }
                (values, exceptions) => self.shared(k, "k", |this, k| {
                    let [values, handler] =
                        [values, exceptions].map(|cases| abstraction(this.cases(&cases, k, k_e)));
                    this.shared(&handler, "kE", |this, handler| {
                        this.term(subject, &values, handler)
                    })
                }),
            },
            _ => self
                .evaluate(&arguments(term), k_e, |this, values| this.strict(term, values, k, k_e)),
        }
    }

    /// A node whose operands are now these values.
    fn strict(&mut self, term: &Term, mut values: Vec<Term>, k: &Term, k_e: &Term) -> Term {
        if operation(term).is_some_and(|(_, it, _)| it.raises()) {
            return self.resume(k_e, values.remove(0));
        }
        match effect(term) {
            Some(Effect::None | Effect::State) => self.resume(k, with_operands(term, values)),
            Some(Effect::Failure) => {
                let [v, e] = ["v", "e"].map(|like| self.names.fresh(like));
                let succeeded = match k.kind() {
                    Kind::Fun { cases, .. } if !self.raw => cases.clone(),
                    _ => vec![case(binder(&v), self.resume(k, variable(&v)))],
                };
                handling(
                    with_operands(term, values),
                    succeeded,
                    vec![case(binder(&e), self.resume(k_e, variable(&e)))],
                )
            }
            // `f a b` is `f a (fun g -> g b k kE) kE`.
            None => {
                let callee = values.pop().expect("an application has a function");
                let mut k = k.clone();
                let first = values.pop().expect("and an argument");
                for argument in values {
                    let f = self.names.fresh("f");
                    k = function(
                        vec![binder(&f)],
                        variable(&f).applied_to([argument, k, k_e.clone()]),
                    );
                }
                callee.applied_to([first, k, k_e.clone()])
            }
        }
    }

    /// Evaluates the operands in order, and goes on with a pure term for each.
    fn evaluate(
        &mut self,
        operands: &[&Term],
        k_e: &Term,
        rest: impl FnOnce(&mut Cps, Vec<Term>) -> Term,
    ) -> Term {
        let names: Vec<_> = operands
            .iter()
            .map(|it| (self.raw || !is_pure(it)).then(|| self.names.fresh("v")))
            .collect();
        let value = |(operand, name): (&&Term, &Option<_>)| {
            name.as_deref().map_or_else(|| self.value(operand), variable)
        };
        let values = operands.iter().zip(&names).map(value).collect();
        let last = rest(self, values);
        operands.iter().zip(names).rev().fold(last, |rest, (operand, name)| match name {
            Some(name) => self.term(operand, &function(vec![binder(&name)], rest), k_e),
            None => rest,
        })
    }

    /// A pure term, in which only the functions change.
    fn value(&mut self, term: &Term) -> Term {
        let Kind::Fun { cases, .. } = term.kind() else {
            return term.map_subterms(&mut |part, _| deeper(|| self.value(part)));
        };
        let (parameter, body) = (cases[0].pattern.clone(), &cases[0].body);
        if self.raw {
            return function(vec![parameter], self.suspended(body));
        }
        function(
            vec![parameter, binder("k"), binder("kE")],
            self.term(body, &variable("k"), &variable("kE")),
        )
    }

    fn cases(&mut self, cases: &[Case], k: &Term, k_e: &Term) -> Vec<Case> {
        let case = |it: &Case| Case {
            pattern: it.pattern.clone(),
            guard: it.guard.as_ref().map(|guard| self.value(guard)),
            body: self.term(&it.body, k, k_e),
        };
        cases.iter().map(case).collect()
    }

    /// `k value`
    fn resume(&self, k: &Term, value: Term) -> Term {
        match k.kind() {
            Kind::Fun { cases, .. } => matching(value, cases.clone()),
            _ => k.clone().applied_to([value]),
        }
    }

    /// Names a continuation that will be used more than once, so that it is written only once.
    fn shared(&mut self, k: &Term, like: &str, body: impl FnOnce(&mut Cps, &Term) -> Term) -> Term {
        if self.raw || matches!(k.kind(), Kind::Variable(_)) {
            return body(self, k);
        }
        let name = self.names.fresh(like);
        Term::let_in(binder(&name), k.clone(), body(self, &variable(&name)))
    }
}
