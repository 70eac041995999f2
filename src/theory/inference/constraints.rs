//! Hindley's algorithm (1969): an unknown for each subterm, equations from each rule, and their solution.
//!
//! A variable has one unknown for all its occurrences, so a `let` is monomorphic. A name that nothing
//! binds gets an unknown too, and the solution then says what Γ must be.

use super::naming::{Namer, substitute};
use super::rules::{Cases, Metas, Rule, rule};
use super::{Budget, Gamma, Halt, Typing, Unknowns, assumption};
use crate::stack::deeper;
use crate::syntax::Span;
use crate::theory::figure::{Block, Role, Status, Table, Text, Tree};
use crate::theory::systems;
use crate::theory::term::{Binding, Kind, Name, Pattern, Subject, Term};
use crate::theory::types::{Type, Var};

/// How much of a subterm a table shows.
const LONGEST_TERM: usize = 44;
/// How much of the whole term the principal typing shows.
const LONGEST_SUBJECT: usize = 4 * LONGEST_TERM;

/// With `as_tree`, the unknowns and the equations are drawn on the term's tree and not in tables.
pub fn constraints(
    subject: &Subject,
    rules: systems::System,
    as_tree: bool,
    budget: Budget,
) -> Typing {
    let mut system = System {
        unknowns: Unknowns::new(subject, rules),
        trees: Vec::new(),
        subterms: Vec::new(),
        constraints: Vec::new(),
        free: Vec::new(),
        budget,
    };
    let generated = system.term(&Gamma::of(subject), &subject.term).inspect(|root| {
        // A term that is only a name of Γ has no subterm yet for the equation to come from.
        if system.subterms.is_empty() {
            system.subterms.push((root.clone(), Text::from(&subject.term)));
        }
        let origin = Origin { number: 0, rule: "Given" };
        subject
            .wanted
            .iter()
            .for_each(|wanted| system.equate(root, wanted, origin, subject.term.span()));
    });
    system.constraints.sort_by_key(|constraint| constraint.origin);
    let mut failing_row = None;
    let result = generated.and_then(|root| {
        for (row, Constraint { left, right, span, .. }) in system.constraints.iter().enumerate() {
            budget.poll()?;
            system.unknowns.unify(left, right, *span).inspect_err(|_| failing_row = Some(row))?;
        }
        Ok(root)
    });
    let mut blocks = match system.trees.pop().filter(|_| as_tree) {
        Some(tree) => vec![Block::Tree(tree)],
        None => vec![Block::Heading("Subterms"), system.subterm_table()],
    };
    blocks.extend([Block::Heading("Equations"), system.equation_table(failing_row)]);
    if result.is_ok() || failing_row.is_some() {
        blocks.extend([
            Block::Heading(if result.is_ok() {
                "Solution"
            } else {
                "Solution up to that equation"
            }),
            system.solution_table(),
        ]);
    }
    blocks.extend(
        result
            .as_ref()
            .err()
            .and_then(Halt::reason)
            .map(|reason| Block::Paragraph(Text::of(Role::Prose, "No solution: ").then(reason))),
    );
    let result = budget.poll().and(result).map(|root| {
        let (typing, ty) = system.principal_typing(subject, &root);
        blocks.extend([Block::Heading("Principal typing"), Block::Paragraph(typing)]);
        ty
    });
    Typing::new(blocks, result)
}

struct Constraint {
    left: Type,
    right: Type,
    /// The number of the subterm whose rule gave it.
    origin: usize,
    rule: &'static str,
    span: Span,
}

struct System<'s> {
    unknowns: Unknowns<'s>,
    /// Each with its unknown, whose name has its number.
    subterms: Vec<(Type, Text)>,
    constraints: Vec<Constraint>,
    /// The trees of the subterms whose parent is not done yet.
    trees: Vec<Tree>,
    /// The names that nothing binds.
    free: Vec<(Name, Type)>,
    budget: Budget<'s>,
}

/// The subterm whose equations are being written.
#[derive(Clone, Copy)]
struct Origin {
    number: usize,
    rule: &'static str,
}

fn number(subterms: &mut Vec<(Type, Text)>, pinned: &[Var], text: Text) -> Type {
    let mut name = format!("'t{}", subterms.len());
    while pinned.iter().any(|taken| **taken == name) {
        name.push('\'');
    }
    let unknown = Type::variable(name);
    subterms.push((unknown.clone(), text.abridged(LONGEST_TERM)));
    unknown
}

impl System<'_> {
    /// Writes the equations of the term, and gives its unknown.
    fn term(&mut self, gamma: &Gamma, term: &Term) -> Result<Type, Halt> {
        let (parts, number, written) =
            (self.trees.len(), self.subterms.len(), self.constraints.len());
        let ty = self.unknown(gamma, term)?;
        let premises = self.trees.split_off(parts);
        let own: Vec<&Constraint> =
            self.constraints[written..].iter().filter(|it| it.origin == number).collect();
        let judgement = term.abridged(LONGEST_TERM).notation(" : ").then(&ty);
        self.trees.push(Tree {
            conditions: own
                .iter()
                .map(|it| Text::from(&it.left).notation(" = ").then(&it.right))
                .collect(),
            status: if own.is_empty() && premises.is_empty() {
                Status::Assumed
            } else {
                Status::Holds
            },
            premises,
            ..Tree::new(judgement, own.last().map_or("", |it| it.rule))
        });
        Ok(ty)
    }

    fn unknown(&mut self, gamma: &Gamma, term: &Term) -> Result<Type, Halt> {
        if let Kind::Variable(name) = term.kind() {
            let free = self.free.iter().find(|free| free.0 == *name).map(|free| free.1.clone());
            if let Some(known) =
                gamma.get(name).map(|scheme| self.unknowns.instance(scheme)).or(free)
            {
                return Ok(known);
            }
        }
        self.budget.allows(self.subterms.len(), "subterms")?;
        let number = self.subterms.len();
        let own =
            self::number(&mut self.subterms, self.unknowns.pinned, term.abridged(LONGEST_TERM));
        deeper(|| match term.kind() {
            Kind::Variable(name) => {
                self.free.push((name.clone(), own.clone()));
                Ok(())
            }
            Kind::Let { recursive, bindings, body } => {
                let origin = Origin { number, rule: if *recursive { "Letrec" } else { "Let" } };
                let inner = self.definition(gamma, *recursive, bindings, origin)?;
                let ty = self.term(&inner, body)?;
                self.equate(&own, &ty, origin, body.span());
                Ok(())
            }
            _ => {
                let rule = rule(term, &mut self.unknowns).expect("every other form has a rule");
                self.apply(gamma, Origin { number, rule: rule.name }, rule, (&own, term.span()))
            }
        })?;
        Ok(own)
    }

    fn apply(
        &mut self,
        gamma: &Gamma,
        origin: Origin,
        rule: Rule,
        (own, span): (&Type, Span),
    ) -> Result<(), Halt> {
        let mut facts = vec![(own.clone(), rule.conclusion, span)];
        for (premise, wanted) in rule.premises {
            facts.push((self.term(gamma, premise)?, wanted, premise.span()));
        }
        if let Some(Cases { cases, matched, result, .. }) = rule.cases {
            for case in cases {
                let (ty, inner) = self.pattern(gamma, &case.pattern, origin);
                facts.push((ty, matched.clone(), case.pattern.span()));
                if let Some(guard) = &case.guard {
                    facts.push((
                        self.term(&inner, guard)?,
                        self.unknowns.basis.bool.clone(),
                        guard.span(),
                    ));
                }
                facts.push((self.term(&inner, &case.body)?, result.clone(), case.body.span()));
            }
        }
        let mut metas = Metas::default();
        facts.retain(|(ty, wanted, _)| !metas.name(wanted, ty));
        for (ty, wanted, span) in facts {
            let wanted = metas.fill(&wanted, &mut self.unknowns);
            self.equate(&ty, &wanted, origin, span);
        }
        Ok(())
    }

    /// With ⟦e⟧ for the unknown of `e`, this writes the first equation, and its caller the second:
    ///
    /// ```text
    /// let x = e₁ in e₂    gives    ⟦x⟧ = ⟦e₁⟧    and    ⟦let x = e₁ in e₂⟧ = ⟦e₂⟧
    /// ```
    fn definition(
        &mut self,
        gamma: &Gamma,
        recursive: bool,
        bindings: &[Binding],
        origin: Origin,
    ) -> Result<Gamma, Halt> {
        let (mut types, mut inner) = (Vec::new(), gamma.clone());
        for binding in bindings {
            let ty;
            (ty, inner) = self.pattern(&inner, &binding.pattern, origin);
            if binding.polymorphic.is_some() {
                let (declared, _) = self.unknowns.declared(binding, true);
                self.equate(&ty, &declared, origin, binding.pattern.span());
            }
            types.push(ty);
        }
        for (binding, ty) in bindings.iter().zip(types) {
            let value = self.term(if recursive { &inner } else { gamma }, &binding.value)?;
            self.equate(&ty, &value, origin, binding.value.span());
        }
        Ok(inner)
    }

    /// The pattern's type, and Γ with its variables.
    fn pattern(&mut self, gamma: &Gamma, pattern: &Pattern, origin: Origin) -> (Type, Gamma) {
        let subterms = &mut self.subterms;
        let shape = self.unknowns.shape(pattern, &mut |unknowns, name| {
            number(subterms, unknowns.pinned, Text::of(Role::Code, name))
        });
        for (left, right) in &shape.equations {
            self.equate(left, right, Origin { rule: "Pat", ..origin }, pattern.span());
        }
        (shape.ty, gamma.with(shape.bound.into_iter().map(|(name, ty)| (name, ty.into()))))
    }

    fn equate(&mut self, left: &Type, right: &Type, Origin { number, rule }: Origin, span: Span) {
        self.constraints.push(Constraint {
            left: left.clone(),
            right: right.clone(),
            origin: number,
            rule,
            span,
        });
    }

    fn subterm_table(&self) -> Block {
        let rows = self
            .subterms
            .iter()
            .map(|(unknown, text)| vec![unknown.into(), text.clone()])
            .collect();
        Block::Table(Table { header: Vec::new(), rows, failing_row: None })
    }

    fn equation_table(&self, failing_row: Option<usize>) -> Block {
        let row = |Constraint { left, right, origin, rule, .. }: &Constraint| {
            vec![
                Text::from(left).notation(" = ").then(right),
                Text::of(Role::Prose, rule),
                self.subterms[*origin].1.clone(),
            ]
        };
        let header = ["equation", "rule", "from"].map(|title| Text::of(Role::Prose, title)).into();
        Block::Table(Table {
            header,
            rows: self.constraints.iter().map(row).collect(),
            failing_row,
        })
    }

    fn solution_table(&self) -> Block {
        let solved = self
            .subterms
            .iter()
            .take_while(|_| self.budget.poll().is_ok())
            .map(|(unknown, text)| (unknown, self.unknowns.resolve(unknown), text));
        let row = |(unknown, ty, text): (&Type, Type, &Text)| {
            vec![Text::from(unknown).notation(" := ").then(&ty), text.clone()]
        };
        Block::Table(Table {
            header: Vec::new(),
            rows: solved.filter(|(unknown, ty, _)| *unknown != ty).map(row).collect(),
            failing_row: None,
        })
    }

    /// `Γ ⊢ e : τ`, with its unknowns renamed to `'a`, `'b` and so on; and that τ.
    fn principal_typing(&self, subject: &Subject, root: &Type) -> (Text, Type) {
        let term = &subject.term;
        let namer = &mut Namer::new(&self.unknowns);
        let ty = namer.ty(root);
        let gamma = Gamma::of(subject)
            .with(self.free.iter().map(|(name, ty)| (name.clone(), ty.clone().into())));
        let mut assumed = Vec::new();
        for (name, scheme) in gamma.shown(term, None) {
            let scheme = substitute(&scheme, |ty| namer.ty(ty));
            assumed.push(assumption(&name, &scheme));
        }
        let context =
            if assumed.is_empty() { Text::of(Role::Notation, "∅") } else { Text::list(assumed) };
        (context.notation(" ⊢ ").then(term.abridged(LONGEST_SUBJECT)).notation(" : ").then(&ty), ty)
    }
}
