//! Signature matching: whether a module has all that a module type asks for.
//!
//! A signature also fixes the layout of a block, so matching gives the code that builds the new block
//! from the old.
//!
//! Invariant: only that block changes. The values in it are passed on as they are, so two declarations
//! of a type match only if they lay its values out alike: the same constructors and fields in the same
//! order, equally mutable, and with floats stored flat in both or in neither.

use rustc_hash::FxHashMap;

use super::components::Components;
use super::error::{Difference, Mismatch, Problem};
use super::path::Path;
use super::signature::{
    Arguments, Entry, ExtensionDecl, Functor, ModuleType, Record, Signature, TypeDecl, TypeKind,
};
use super::store::Store;
use super::subst::Subst;
use super::tree::{Address, Module, RecordLayout};
use super::types::{Shape, Ty};
use crate::stack::deeper;
use crate::syntax::ast::Name;

type Matching<T> = Result<T, Box<Mismatch>>;

fn mismatch<T>(problem: Problem) -> Matching<T> {
    Err(Box::new(Mismatch { within: Vec::new(), problem }))
}

fn require(holds: bool, otherwise: Difference) -> Result<(), Difference> {
    if holds { Ok(()) } else { Err(otherwise) }
}

impl Store {
    /// The module `code`, whose type is `actual`, cut down to `wanted`.
    pub(super) fn coerce(
        &mut self,
        code: Module,
        actual: &ModuleType,
        wanted: &ModuleType,
    ) -> Matching<Module> {
        if let Module::At(address) = &code {
            return self.coerce_at(address, actual, wanted);
        }
        let whole = self.ident(&"module".into());
        let part = self.coerce_at(&Address::of(&whole), actual, wanted)?;
        Ok(Module::Let(whole, Box::new(code), Box::new(part)))
    }

    /// Matching where no code is needed.
    pub(super) fn matches(&mut self, actual: &ModuleType, wanted: &ModuleType) -> Matching<()> {
        self.coerce_at(&Address::nowhere(), actual, wanted).map(drop)
    }

    fn coerce_at(
        &mut self,
        at: &Address,
        actual: &ModuleType,
        wanted: &ModuleType,
    ) -> Matching<Module> {
        use ModuleType::{Alias, Named};
        deeper(|| match (self.unfold_names(actual), self.unfold_names(wanted)) {
            (Alias(p), Alias(q)) | (Named(p), Named(q))
                if self.normalize(p) == self.normalize(q) =>
            {
                Ok(Module::At(at.clone()))
            }
            (Alias(target), wanted) if !matches!(wanted, Alias(_)) => {
                let actual = self.strengthened(target);
                self.coerce_at(at, &actual, &wanted)
            }
            (ModuleType::Signature(actual), ModuleType::Signature(wanted))
                if !self.should_give_up() =>
            {
                self.coerce_structure(at, actual, &wanted)
            }
            (ModuleType::Functor(f), ModuleType::Functor(g))
                if f.parameter.is_some() == g.parameter.is_some() =>
            {
                self.coerce_functor(at, &f, &g)
            }
            _ => mismatch(Problem::Shape { actual: actual.clone(), wanted: wanted.clone() }),
        })
    }

    /// Parameters are contravariant: the actual functor must accept the wanted one's argument.
    fn coerce_functor(
        &mut self,
        at: &Address,
        actual: &Functor,
        wanted: &Functor,
    ) -> Matching<Module> {
        let given = self.ident(&"argument".into());
        let mut argument = Module::At(Address::of(&given));
        let (mut result, mut promised) = (actual.result.clone(), wanted.result.clone());
        if let (Some((own, needs)), Some((other, offers))) = (&actual.parameter, &wanted.parameter)
        {
            // The parameter stands for every argument, so it must be newer than any weak variable.
            // A cell from outside the functor could else take its type, and be shared by all of them.
            let scope = self.paths.scope(*own).max(self.paths.scope(*other));
            let name = self.paths.name(*other).clone();
            let parameter = self.new_parameter(&name, offers.clone(), scope);
            self.addresses.insert(parameter, Address::of(&given));
            let offered = self.strengthened(parameter);
            argument = self.coerce_at(&Address::of(&given), &offered, needs)?;
            result = Subst::of(*own, parameter).module_type(self, &result);
            promised = Subst::of(*other, parameter).module_type(self, &promised);
        }
        let call = Module::Apply(Box::new(Module::At(at.clone())), Box::new(argument));
        Ok(Module::Functor(given, self.coerce(call, &result, &promised)?.into()))
    }

    fn coerce_structure(
        &mut self,
        at: &Address,
        actual: Signature,
        wanted: &[Entry],
    ) -> Matching<Module> {
        let actual = Components::new(self, actual);
        for (entry, position) in actual.entries.iter().zip(&actual.positions) {
            if let Entry::Module(binder, _) = entry {
                self.addresses.insert(*binder, at.field(*position));
            }
        }
        let mut partners = Vec::new();
        let mut paths = FxHashMap::default();
        for entry in wanted {
            let (sort, name) = self.key(entry);
            let Some(partner) = actual.find(sort, &name) else {
                return mismatch(Problem::Missing(entry.clone()));
            };
            paths.extend(entry.binder().zip(partner.0.binder()));
            partners.push(partner);
        }
        let mut subst = Subst::default();
        subst.paths = paths;
        let mut fields = Vec::new();
        for (entry, (partner, position)) in wanted.iter().zip(partners) {
            let entry = subst.entry(self, entry);
            let code = self.coerce_entry(at.field(position), partner, &entry)?;
            fields.extend(entry.has_field().then_some(code));
        }
        Ok(Module::Structure { items: Vec::new(), fields })
    }

    fn coerce_entry(&mut self, at: Address, actual: &Entry, wanted: &Entry) -> Matching<Module> {
        let mut code = Module::At(at);
        let verdict = match (actual, wanted) {
            (Entry::Value(have), Entry::Value(want)) => {
                if let Some(primitive) = &have.primitive {
                    code = Module::Primitive(primitive.clone(), want.ty);
                }
                require(self.is_more_general(have.ty, want.ty), Difference::Type).and(require(
                    want.primitive.is_none() || want.primitive == have.primitive,
                    Difference::Primitive,
                ))
            }
            (Entry::Type(path, have, _), Entry::Type(_, want, _)) => {
                self.match_type(*path, have, want)
            }
            (Entry::Extension(have), Entry::Extension(want)) => self.match_extension(have, want),
            (Entry::Module(path, have), Entry::Module(_, want)) => {
                let at = self.address(*path).unwrap_or_else(Address::nowhere);
                let have = if matches!(have.ty, ModuleType::Alias(_)) {
                    have.ty.clone()
                } else {
                    self.strengthened(*path)
                };
                return self.coerce_at(&at, &have, &want.ty).map_err(|mut inner| {
                    inner.within.insert(0, self.paths.name(*path).clone());
                    inner
                });
            }
            (Entry::ModuleType(path, _), Entry::ModuleType(_, Some(want))) => {
                require(self.are_interchangeable(&ModuleType::Named(*path), want), Difference::Type)
            }
            _ => Ok(()),
        };
        match verdict {
            Ok(()) => Ok(code),
            Err(difference) => mismatch(Problem::Differs {
                actual: actual.clone(),
                wanted: wanted.clone(),
                difference,
            }),
        }
    }

    /// Two module types may stand for each other only if they also agree on layout, since no code
    /// runs where one is taken for the other.
    pub(super) fn are_interchangeable(&mut self, a: &ModuleType, b: &ModuleType) -> bool {
        self.matches(a, b).is_ok() && self.matches(b, a).is_ok() && self.same_layout(a, b)
    }

    fn same_layout(&mut self, a: &ModuleType, b: &ModuleType) -> bool {
        deeper(|| match (self.unfold_names(a), self.unfold_names(b)) {
            (ModuleType::Signature(xs), ModuleType::Signature(ys)) => {
                let [xs, ys]: [Vec<&Entry>; 2] =
                    [&xs, &ys].map(|entries| entries.iter().filter(|it| it.has_field()).collect());
                xs.len() == ys.len()
                    && xs.into_iter().zip(ys).all(|pair| match pair {
                        (x, y) if self.key(x) != self.key(y) => false,
                        (Entry::Module(_, x), Entry::Module(_, y)) => {
                            self.same_layout(&x.ty, &y.ty)
                        }
                        _ => true,
                    })
            }
            (ModuleType::Functor(f), ModuleType::Functor(g)) => {
                let parameters = f.parameter.iter().zip(&g.parameter);
                parameters.into_iter().all(|(x, y)| self.same_layout(&x.1, &y.1))
                    && self.same_layout(&f.result, &g.result)
            }
            _ => true,
        })
    }

    /// Whether `have`, the declaration of `path`, bears out all that `want` says.
    pub(super) fn match_type(
        &mut self,
        path: Path,
        have: &TypeDecl,
        want: &TypeDecl,
    ) -> Result<(), Difference> {
        require(have.parameters.len() == want.parameters.len(), Difference::Arity)?;
        let reveals = !want.is_abstract() || (want.manifest.is_some() && have.is_abstract());
        require(!(have.private && !want.private && reveals), Difference::Privacy)?;
        let renaming = (&have.parameters[..], &want.parameters[..]);
        if let Some(manifest) = want.manifest {
            let mut ty = self.generic(Shape::Apply(path, have.parameters.clone()));
            while !self.equal(renaming, &[ty], &[manifest]) {
                let head = self.expand(ty);
                ty = self
                    .reveal_once(head)
                    .filter(|_| want.public_manifest().is_none())
                    .ok_or(Difference::Type)?;
            }
        }
        self.match_kind(renaming, &have.kind, &want.kind)?;
        require(variances_agree(have, want), Difference::Variance)
    }

    fn match_kind(
        &mut self,
        renaming: (&[Ty], &[Ty]),
        have: &TypeKind,
        want: &TypeKind,
    ) -> Result<(), Difference> {
        match (have, want) {
            (_, TypeKind::Abstract) | (TypeKind::Extensible, TypeKind::Extensible) => Ok(()),
            (TypeKind::Variant(have, xs), TypeKind::Variant(want, ys)) => {
                same_names(
                    have.constructors.iter().map(|c| &c.name),
                    want.constructors.iter().map(|c| &c.name),
                )?;
                let mut constructors = have.constructors.iter().zip(xs.iter().zip(ys));
                constructors
                    .try_for_each(|(c, (x, y))| self.match_arguments(renaming, &c.name, x, y))
            }
            (TypeKind::Record(have), TypeKind::Record(want)) => {
                self.match_record(renaming, have, want)
            }
            _ => Err(Difference::Kind),
        }
    }

    fn match_arguments(
        &mut self,
        renaming: (&[Ty], &[Ty]),
        name: &Name,
        have: &Arguments,
        want: &Arguments,
    ) -> Result<(), Difference> {
        match (have, want) {
            (Arguments::Tuple(xs), Arguments::Tuple(ys)) if self.equal(renaming, xs, ys) => Ok(()),
            (Arguments::Record(have), Arguments::Record(want)) => {
                self.match_record(renaming, have, want)
            }
            _ => Err(Difference::MemberType(name.clone())),
        }
    }

    fn match_record(
        &mut self,
        renaming: (&[Ty], &[Ty]),
        have: &Record,
        want: &Record,
    ) -> Result<(), Difference> {
        same_names(
            have.shape.fields.iter().map(|f| &f.name),
            want.shape.fields.iter().map(|f| &f.name),
        )?;
        for (index, (x, y)) in have.fields.iter().zip(&want.fields).enumerate() {
            let field = &have.shape.fields[index];
            require(
                field.mutable == want.shape.fields[index].mutable,
                Difference::Mutability(field.name.clone()),
            )?;
            // Quantified variables are paired in the order in which they appear.
            let [left, right] = [(renaming.0, x), (renaming.1, y)].map(|(parameters, field)| {
                let mut variables = self.graph.variables(&[field.body]);
                variables.retain(|variable| field.quantified.contains(variable));
                [parameters, &variables].concat()
            });
            require(
                self.equal((&left, &right), &[x.body], &[y.body]),
                Difference::MemberType(field.name.clone()),
            )?;
        }
        let floats = |record: &Record| record.shape.layout == RecordLayout::Floats;
        require(floats(have) == floats(want), Difference::FloatLayout)
    }

    fn match_extension(
        &mut self,
        have: &ExtensionDecl,
        want: &ExtensionDecl,
    ) -> Result<(), Difference> {
        let renaming = (&have.parameters[..], &want.parameters[..]);
        let [x, y] = [have, want]
            .map(|decl| self.generic(Shape::Apply(decl.extended, decl.parameters.clone())));
        require(self.equal(renaming, &[x], &[y]), Difference::Type)?;
        require(want.private || !have.private, Difference::Privacy)?;
        self.match_arguments(renaming, &have.name, &have.arguments, &want.arguments)
    }
}

/// Whether the variances that `want` promises are safe for the type that `have` defines.
fn variances_agree(have: &TypeDecl, want: &TypeDecl) -> bool {
    let mut pairs = have.variances.iter().zip(&want.variances);
    let is_extensible = matches!(want.kind, TypeKind::Extensible);
    if is_extensible && want.manifest.is_none() && !want.private {
        // Each side may add constructors. If one saw `'a t` and the other `+'a t`, the first could
        // add a reference, and the second generalise it.
        pairs.all(|(have, want)| (have.positive, have.negative) == (want.positive, want.negative))
    } else {
        // A definition that both sides can see has been held to the variances already.
        let is_opaque = want.is_abstract() && want.manifest.is_none();
        let is_promise = is_opaque || (want.private && (have.private || is_extensible));
        !is_promise || pairs.all(|(have, want)| have.fits(*want))
    }
}

fn same_names<'n>(
    mut have: impl Iterator<Item = &'n Name>,
    mut want: impl Iterator<Item = &'n Name>,
) -> Result<(), Difference> {
    loop {
        match (have.next(), want.next()) {
            (None, None) => return Ok(()),
            (actual, wanted) if actual == wanted => {}
            (actual, wanted) => {
                return Err(Difference::Members {
                    actual: actual.cloned(),
                    wanted: wanted.cloned(),
                });
            }
        }
    }
}
