//! The boxes in which OCaml puts a value.

use super::Outline;
use crate::layout::BoxKind::Structural;
use crate::layout::Doc;
use crate::stack::deeper;

/// Gives up on the rest of the nearest brackets. The boxes in between stay open, as they do in OCaml.
struct CutShort;

type Laid = Result<(), CutShort>;

impl Outline {
    pub fn doc(&self) -> Doc {
        let mut doc = Doc::new();
        up_to_ellipsis(&mut doc, |doc| self.applied(doc));
        doc
    }

    fn applied(&self, doc: &mut Doc) -> Laid {
        let Outline::Constructor(name, arguments) = self else { return self.simple(doc) };
        if arguments.is_empty() {
            return self.simple(doc);
        }
        doc.open(Structural, 1).text(name).space();
        match &arguments[..] {
            [Outline::Phrase(text)] => _ = doc.text("(").text(text).text(")"),
            [only] => only.simple(doc)?,
            _ => {
                sequence(doc.text("("), arguments, ",");
                doc.text(")");
            }
        }
        doc.close();
        Ok(())
    }

    fn simple(&self, doc: &mut Doc) -> Laid {
        deeper(|| {
            match self {
                Outline::Ellipsis => return Err(CutShort),
                Outline::Atom(text) | Outline::Phrase(text) => _ = doc.text(text),
                Outline::Constructor(name, arguments) if arguments.is_empty() => _ = doc.text(name),
                Outline::Constructor(..) => {
                    bracketed(doc, "(", std::slice::from_ref(self), ",", ")")
                }
                Outline::Printed(part) => _ = doc.append(part.get().cloned().unwrap_or_default()),
                Outline::Tuple(parts) => bracketed(doc, "(", parts, ",", ")"),
                Outline::List(elements) => bracketed(doc, "[", elements, ";", "]"),
                Outline::Array(elements) => bracketed(doc, "[|", elements, ";", "|]"),
                Outline::Record(fields) => record(doc, fields),
            }
            Ok(())
        })
    }
}

fn up_to_ellipsis(doc: &mut Doc, lay_out: impl FnOnce(&mut Doc) -> Laid) {
    if deeper(|| lay_out(doc)).is_err() {
        doc.text("...");
    }
}

fn sequence(doc: &mut Doc, parts: &[Outline], separator: &str) {
    up_to_ellipsis(doc, |doc| {
        parts.iter().enumerate().try_for_each(|(index, part)| {
            part.applied(if index > 0 { doc.text(separator).space() } else { doc })
        })
    });
}

fn bracketed(doc: &mut Doc, opener: &str, parts: &[Outline], separator: &str, closer: &str) {
    sequence(doc.open(Structural, opener.len() as i32).text(opener), parts, separator);
    doc.text(closer).close();
}

fn record(doc: &mut Doc, fields: &[(String, Outline)]) {
    doc.open(Structural, 1).text("{");
    for (index, (name, value)) in fields.iter().enumerate() {
        if index > 0 {
            doc.text(";").space();
        }
        doc.open(Structural, 1).text(name).space().text("=").space();
        up_to_ellipsis(doc, |doc| value.applied(doc));
        doc.close();
    }
    doc.text("}").close();
}
