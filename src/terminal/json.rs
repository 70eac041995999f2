//! Events as JSON, one object a line, for editors and graders.

use serde_json::{Value, json};

use crate::session::{Event, Message, Place};

/// Bytes that are not UTF-8 become U+FFFD, since JSON has no way to hold them.
pub fn line(event: Event<'_>) -> String {
    let string = String::from_utf8_lossy;
    let object = match event {
        Event::Value { name, ty, value, .. } => {
            json!({ "kind": "value", "name": name, "type": ty, "value": string(value) })
        }
        Event::Definition { text } => json!({ "kind": "definition", "text": string(text) }),
        Event::Output { text, .. } => json!({ "kind": "output", "text": string(text) }),
        Event::View { text } => json!({ "kind": "view", "text": string(text) }),
        Event::Exception { value, .. } => json!({ "kind": "exception", "value": string(value) }),
        Event::Warning(message) => json!({
            "kind": "warning",
            "number": message.number(),
            "message": message.headline(),
            "span": message.place().map(span),
            "fixes": fixes(message),
        }),
        Event::Error(message) => json!({
            "kind": "error",
            "message": message.headline(),
            "span": message.place().map(span),
            "suspects": message.suspects().map(span).collect::<Value>(),
            "fixes": fixes(message),
        }),
    };
    format!("{object}\n")
}

fn span(Place { file, start, end, line, column }: Place<'_>) -> Value {
    json!({ "file": file, "start": start, "end": end, "line": line, "column": column })
}

fn fixes(message: Message<'_>) -> Value {
    let edit = |(place, text)| json!({ "span": span(place), "text": text });
    message
        .fixes()
        .map(|(sentence, edits)| {
            json!({ "message": sentence, "edits": edits.into_iter().map(edit).collect::<Value>() })
        })
        .collect()
}
