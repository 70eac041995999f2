//! `#rules` and `#prove`: the systems of rules themselves, built in or the user's own.

use std::path::Path;

use super::context::Context;
use super::settings::Settings;
use super::table::View;
use crate::diagnose::wording::{self, slip_for};
use crate::pipeline::Step;
use crate::render::Diagnostic;
use crate::syntax::ast::{FirstOrder, InferenceRule, Word};
use crate::syntax::{SourceId, Sources, Span, parse_rules};
use crate::theory::figure::{Block, Ending, Figure, Role, Text};
use crate::theory::logic::{self, Rule};
use crate::theory::systems::{Family, Generalization, Schema, Scoping, Strategy, System};

/// The files that the session lets a view read.
pub trait Shelf {
    /// `request` is where the name is written.
    fn read(
        &self,
        sources: &mut Sources,
        name: &Path,
        request: Span,
    ) -> Result<SourceId, Diagnostic>;
}

const DERIVE: System = System::plain(Family::Derive);
const EVAL: System = System::plain(Family::Eval);
const STEP: System = System::plain(Family::Step);
const PURE: System = System { is_pure: true, generalization: Generalization::Always, ..DERIVE };

/// Where a rule is looked for, with the phrase that shows each system whole.
const SYSTEMS: &[(&str, System)] = &[
    ("#rules derive", DERIVE),
    ("#rules derive ~mono", System { generalization: Generalization::Never, ..DERIVE }),
    ("#rules derive ~pure", PURE),
    ("#rules derive ~gen:all", System { generalization: Generalization::Everything, ..DERIVE }),
    ("#rules eval", EVAL),
    ("#rules eval ~subst", System { scoping: Scoping::Substitution, ..EVAL }),
    ("#rules eval ~dynamic", System { scoping: Scoping::Dynamic, ..EVAL }),
    ("#rules eval ~pure", System { is_pure: true, ..EVAL }),
    ("#rules step", STEP),
    ("#rules step ~left", System { goes_left_first: true, ..STEP }),
    ("#rules step ~pure", System { is_pure: true, ..STEP }),
    ("#rules step ~by:name", System { strategy: Strategy::Name, ..STEP }),
    ("#rules step ~by:normal", System { strategy: Strategy::Normal, ..STEP }),
    ("#rules step ~by:parallel", System { strategy: Strategy::Parallel, ..STEP }),
];

pub fn rules(cx: &mut Context, topic: Option<&Word>, shelf: &dyn Shelf) -> Step<()> {
    let blocks = match (&cx.settings.rules, topic) {
        (Some((name, span)), _) => of_user(&read_rules(cx, shelf, name, *span)?, topic),
        (None, Some(word)) => match View::named(&word.name) {
            Some(view) => of_view(view, cx.settings, word.span),
            None => of_name(word, cx.settings),
        },
        (None, None) => return cx.present(&contents()),
    };
    let blocks = blocks.map_err(|error| cx.refuse(&error))?;
    let count = blocks.iter().filter(|block| matches!(block, Block::Tree(_))).count();
    let ending = Ending::Conclusion(format!("{count} rule{}.", if count == 1 { "" } else { "s" }));
    cx.present(&Figure { blocks, ending })
}

fn contents() -> Figure {
    let phrases = SYSTEMS.iter().map(|(phrase, _)| Text::of(Role::Code, phrase)).collect();
    Figure {
        blocks: vec![Block::Heading("The systems of rules"), Block::verbatim(phrases)],
        ending: Ending::Conclusion("For one rule, give its name: #rules App;;".into()),
    }
}

fn of_view(view: &View, settings: &Settings, span: Span) -> Result<Vec<Block>, Diagnostic> {
    let Some(family) = view.family().filter(|family| *family != Family::Prove) else {
        let error = Diagnostic::error(span, format!("#{} has no table of rules", view.name));
        return Err(error.with_label(span, "write derive, eval or step, or give ~rules:\"FILE\""));
    };
    if let Some(option) = settings.foreign_to(view) {
        return Err(Diagnostic::error(span, format!("#{} has no option ~{option}", view.name))
            .with_note(format!("Write {}", view.usage())));
    }
    let mut system = settings.system_of(family);
    if view.name == "constraints" {
        system.generalization = Generalization::Never;
    }
    Ok(system.rules().map(|rule| Block::Tree(system.draw(rule))).collect())
}

/// Each version of the rule once. Options narrow the search to the systems that they choose.
fn of_name(word: &Word, settings: &Settings) -> Result<Vec<Block>, Diagnostic> {
    let mut systems = SYSTEMS.to_vec();
    if View::named("free").is_some_and(|plain| settings.foreign_to(plain).is_some()) {
        let chosen = ["derive", "eval", "step"].into_iter().filter_map(|name| {
            let view = View::named(name).filter(|view| settings.foreign_to(view).is_none())?;
            Some((name, settings.system_of(view.family()?)))
        });
        systems = chosen.collect();
    }
    let (mut blocks, mut shown) = (Vec::new(), Vec::<&Schema>::new());
    for (heading, system) in &systems {
        if let Some(rule) = system.rule(&word.name)
            && !shown.iter().any(|other| std::ptr::eq(*other, rule))
        {
            shown.push(rule);
            blocks.extend([Block::Heading(heading), Block::Tree(system.draw(rule))]);
        }
    }
    let names = systems.iter().flat_map(|(_, system)| system.rules()).map(|rule| rule.name);
    if blocks.is_empty() { Err(no_such_rule(word, names)) } else { Ok(blocks) }
}

fn of_user(rules: &[Rule], topic: Option<&Word>) -> Result<Vec<Block>, Diagnostic> {
    let is_wanted = |rule: &&Rule| {
        topic.is_none_or(|it| &*it.name == "prove" || it.name.eq_ignore_ascii_case(&rule.name))
    };
    let blocks: Vec<Block> =
        rules.iter().filter(is_wanted).map(|rule| Block::Tree(rule.draw())).collect();
    match topic {
        Some(word) if blocks.is_empty() => {
            Err(no_such_rule(word, rules.iter().map(|rule| &*rule.name)))
        }
        _ => Ok(blocks),
    }
}

fn no_such_rule<'n>(word: &Word, names: impl Iterator<Item = &'n str>) -> Diagnostic {
    let advice = match slip_for(&word.name, names) {
        Some(meant) => format!("did you mean {meant}?"),
        None => "#rules;; lists the systems".to_owned(),
    };
    Diagnostic::error(word.span, format!("There is no rule {}", word.name))
        .with_label(word.span, advice)
}

pub fn prove(cx: &mut Context, goal: &FirstOrder, shelf: &dyn Shelf) -> Step<()> {
    let Some((name, span)) = &cx.settings.rules else {
        return Err(cx.refuse(&no_rules(cx.settings.subject.1)));
    };
    let rules = read_rules(cx, shelf, name, *span)?;
    let goal = cx.first_order(|reader| reader.term(goal))?;
    match logic::prove(&rules, &goal, cx.settings.limit, cx.interrupt) {
        Some(figure) => cx.present(&figure),
        None => Err(cx.interrupted()),
    }
}

pub fn no_rules(span: Span) -> Diagnostic {
    Diagnostic::error(span, "#prove needs a file of rules")
        .with_label(span, "name one, as in #prove ~rules:\"even.rules\"")
}

pub fn read_rules(
    cx: &mut Context,
    shelf: &dyn Shelf,
    name: &Path,
    request: Span,
) -> Step<Vec<Rule>> {
    let source = shelf.read(cx.pipeline.sources_mut(), name, request);
    let source = source.map_err(|error| cx.refuse(&error))?;
    let written = parse_rules(cx.pipeline.sources(), source)
        .map_err(|error| cx.refuse(&wording::syntax_error(&error, cx.pipeline.sources())))?;
    cx.first_order(|reader| {
        let rule = |InferenceRule { name, premises, conclusion }| {
            let premises = premises.iter().map(|it| reader.term(it)).collect::<Result<_, _>>()?;
            Ok(Rule { name, premises, conclusion: reader.term(&conclusion)? })
        };
        written.into_iter().map(rule).collect()
    })
}
