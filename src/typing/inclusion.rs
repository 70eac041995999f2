//! Signature matching: whether a module has all that a module type asks for.
//!
//! A signature also fixes the layout of a block, so matching gives the code that builds the new block
//! from the old.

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
use super::types::{Shape, Ty, Tys};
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
        let (argument, result) = match (&actual.parameter, &wanted.parameter) {
            (Some((own, needs)), Some((parameter, _))) => {
                self.addresses.insert(*parameter, Address::of(&given));
                let offered = self.strengthened(*parameter);
                let argument = self.coerce_at(&Address::of(&given), &offered, needs)?;
                (argument, Subst::of(*own, *parameter).module_type(self, &actual.result))
            }
            _ => (Module::At(Address::of(&given)), actual.result.clone()),
        };
        let call = Module::Apply(Box::new(Module::At(at.clone())), Box::new(argument));
        Ok(Module::Functor(given, self.coerce(call, &result, &wanted.result)?.into()))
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

    /// Two module types may stand for each other only if they also agree on layout.
    pub(super) fn are_interchangeable(&mut self, a: &ModuleType, b: &ModuleType) -> bool {
        self.matches(a, b).is_ok() && self.matches(b, a).is_ok() && self.same_layout(a, b)
    }

    fn same_layout(&mut self, a: &ModuleType, b: &ModuleType) -> bool {
        deeper(|| match (self.unfold_names(a), self.unfold_names(b)) {
            (ModuleType::Signature(xs), ModuleType::Signature(ys)) => {
                let pairs =
                    xs.iter().filter(|x| x.has_field()).zip(ys.iter().filter(|y| y.has_field()));
                pairs.into_iter().all(|pair| match pair {
                    (x, y) if self.key(x) != self.key(y) => false,
                    (Entry::Module(_, x), Entry::Module(_, y)) => self.same_layout(&x.ty, &y.ty),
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
        let fits = have.variances.iter().zip(&want.variances).all(|(have, want)| have.fits(*want));
        require(fits || !want.declares_variance(), Difference::Variance)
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
            let left: Tys = renaming.0.iter().chain(&x.quantified).copied().collect();
            let right: Tys = renaming.1.iter().chain(&y.quantified).copied().collect();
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
