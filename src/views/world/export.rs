//! From the semantics' values to the runtime's, for its primitives and its printers.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::World;
use crate::runtime::{self, Handle, Heap, tag};
use crate::theory::term::{Block, Constant, Shape, Suspension, Value};
use crate::typing::tree::RecordLayout;

struct Exporter<'e> {
    heap: &'e mut Heap,
    identities: &'e FxHashMap<i64, Handle>,
    copies: FxHashMap<*const (), runtime::Value>,
    unfilled: Vec<(runtime::Value, Vec<Value>)>,
    has_stand_ins: bool,
}

impl World<'_, '_> {
    /// The copy lasts until the machine next runs. Code may use it only if the flag is true, for
    /// a function has a mere stand-in, which comparison refuses and hashing ignores.
    pub(super) fn export(&mut self, value: &Value) -> (runtime::Value, bool) {
        let (copies, can_run) = self.export_all(std::slice::from_ref(value));
        (copies[0], can_run)
    }

    pub(super) fn export_all(&mut self, values: &[Value]) -> (Vec<runtime::Value>, bool) {
        let mut exporter = Exporter {
            heap: &mut self.pipeline.machine_mut().heap,
            identities: &self.memory.identities,
            copies: FxHashMap::default(),
            unfilled: Vec::new(),
            has_stand_ins: false,
        };
        let copies = values.iter().map(|value| exporter.value(value)).collect();
        while let Some((block, fields)) = exporter.unfilled.pop() {
            for (index, field) in fields.iter().enumerate() {
                let field = exporter.value(field);
                exporter.heap.set_field(block, index, field);
            }
        }
        (copies, !exporter.has_stand_ins)
    }
}

impl Exporter<'_> {
    fn value(&mut self, value: &Value) -> runtime::Value {
        if let Some(word) = value.as_word() {
            return runtime::Value::int(word);
        }
        let address = value.address();
        if let Some(copy) = address.and_then(|address| self.copies.get(&address)) {
            return *copy;
        }
        let copy = match value.bare() {
            Value::Constant(Constant::Float(x)) => self.heap.new_float(*x),
            Value::Constant(Constant::Int32(n)) => self.heap.new_int32(*n),
            Value::Constant(Constant::Int64(n)) => self.heap.new_int64(*n),
            Value::Constant(Constant::Nativeint(n)) => self.heap.new_nativeint(*n),
            Value::String(text) => self.heap.new_string(&text.borrow()),
            Value::Identity(identity) => self.identities[&identity.serial].value(),
            Value::Block(block) => self.block(block),
            _ => self.stand_in(),
        };
        self.copies.extend(address.map(|address| (address, copy)));
        copy
    }

    fn stand_in(&mut self) -> runtime::Value {
        self.has_stand_ins = true;
        self.heap.new_block(tag::LAZY, &[runtime::Value::UNIT])
    }

    fn block(&mut self, block: &Rc<Block>) -> runtime::Value {
        let mut fields = block.fields.borrow().clone();
        let (tag, may_be_flat) = match &block.shape {
            Shape::Tuple => (0, false),
            Shape::Array => (0, true),
            Shape::Hidden(tag::FLOATS, _) => (0, true),
            Shape::Hidden(tag, _) => (*tag, false),
            Shape::Record(record) => (0, record.shape.layout == RecordLayout::Floats),
            Shape::Lazy(state) if state.get() == Suspension::Forced => (tag::FORCED, false),
            Shape::Lazy(_) => return self.stand_in(),
            Shape::Variant(constructor) => {
                if constructor.shape().inline_record
                    && let Some(record) = fields.pop().and_then(|record| record.as_block().cloned())
                {
                    let copied = record.fields.borrow();
                    let repeats_identity = matches!(record.shape, Shape::Hidden(..));
                    fields.extend_from_slice(
                        &copied[if repeats_identity { fields.len() } else { 0 }..],
                    );
                }
                (constructor.shape().tag, false)
            }
        };
        let float = |value: &Value| {
            if let Value::Constant(Constant::Float(x)) = value.bare() { Some(*x) } else { None }
        };
        if may_be_flat
            && !fields.is_empty()
            && let Some(floats) = fields.iter().map(float).collect::<Option<Vec<f64>>>()
        {
            return self.heap.new_floats(&floats);
        }
        let copy = self.heap.new_block(tag, &vec![runtime::Value::UNIT; fields.len()]);
        self.unfilled.push((copy, fields));
        copy
    }
}
