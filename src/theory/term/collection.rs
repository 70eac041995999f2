//! The library's maps, sets and tables, which a figure shows by their contents.
//!
//! Invariant: the places of the fields here are those of the types in the library's sources.

use super::{Block, Shape, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collection {
    Map,
    Set,
    Table,
    Queue,
    Stack,
}

impl Collection {
    /// The one that this module of the library defines.
    pub fn of(module: &str) -> Option<Collection> {
        let all = [
            ("Map", Self::Map),
            ("Set", Self::Set),
            ("Hashtbl", Self::Table),
            ("Queue", Self::Queue),
            ("Stack", Self::Stack),
        ];
        all.into_iter().find(|it| it.0 == module).map(|it| it.1)
    }

    pub fn is_mutable(self) -> bool {
        !matches!(self, Collection::Map | Collection::Set)
    }

    /// How many fields its root has.
    pub fn width(self) -> usize {
        match self {
            Collection::Map | Collection::Table => 5,
            Collection::Set => 4,
            Collection::Queue => 3,
            Collection::Stack => 2,
        }
    }
}

impl Block {
    /// If it is the root of a collection: at least `most` of its items, each an element or a key and its value.
    pub fn items(&self, most: usize) -> Option<(Collection, Vec<Vec<Value>>)> {
        let collection = match &self.shape {
            Shape::Hidden(_, collection) => *collection,
            Shape::Variant(constructor) => constructor.collection,
            Shape::Record(record) => record.collection,
            _ => None,
        };
        let (root, mut items) = (self.fields.borrow().clone(), Vec::new());
        let collection = collection.filter(|it| it.width() == root.len())?;
        match collection {
            Collection::Map | Collection::Set => in_order(&root, most, &mut items),
            Collection::Table => {
                fields(&root[1]).iter().for_each(|bucket| chained(bucket, most, &mut items))
            }
            Collection::Queue => chained(&root[1], most, &mut items),
            Collection::Stack => chained(&root[0], most, &mut items),
        }
        Some((collection, items))
    }
}

/// A constructor's inline record counts as its own fields.
fn fields(value: &Value) -> Vec<Value> {
    match value.as_block() {
        Some(block) if matches!(&block.shape, Shape::Variant(it) if it.shape().inline_record) => {
            fields(&block.fields.borrow()[0])
        }
        block => block.map(|block| block.fields.borrow().clone()).unwrap_or_default(),
    }
}

fn in_order(node: &[Value], most: usize, items: &mut Vec<Vec<Value>>) {
    if let [left, item @ .., right, _height] = node
        && items.len() < most
    {
        in_order(&fields(left), most, items);
        items.push(item.to_vec());
        in_order(&fields(right), most, items);
    }
}

fn chained(first: &Value, most: usize, items: &mut Vec<Vec<Value>>) {
    let mut link = fields(first);
    while let Some(next) = link.pop().filter(|_| items.len() < most) {
        items.push(std::mem::replace(&mut link, fields(&next)));
    }
}
