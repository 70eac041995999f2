//! The marking of a major collection, which goes through code as well as through blocks.
//!
//! A closure or a frame leads to a function, and a function to all that it [uses](Use): constants,
//! global slots and other functions.
//!
//! Invariant: once a method here has returned, all that a marked block or function leads to is marked.

use super::code::{Entry, Use};
use super::old_space::{mark, unmark};
use super::value::{WORD_BITS, tag};
use super::{Code, FunctionId, Heap, Value};

/// Marking changes the order of fields each time its stack has grown by this power of two.
const STACK_BAND: usize = 1 << 12;
/// A block with more fields than this has them stacked up in slices.
const SLICE: usize = 1 << 10;

/// Every method requires that the values it is given are live, and that no block is young.
pub struct Marker<'m> {
    heap: &'m Heap,
    code: &'m Code,
    globals: &'m [Value],
    blocks: Vec<Value>,
    /// Each with the first field that has not been stacked.
    wide_blocks: Vec<(Value, usize)>,
    functions: Vec<FunctionId>,
    /// The marks of the functions, by their numbers.
    pub reached: Vec<bool>,
    /// A bit for each instruction whose function is known to be marked, to spare the search for it.
    located: Vec<u64>,
    /// What [`Marker::attempt`] has marked so far.
    attempted: (Vec<Value>, Vec<FunctionId>),
    /// The size of all the marked blocks.
    pub words: usize,
}

// SAFETY, for every block below: see the type; and what a live block or function holds is live.
impl<'m> Marker<'m> {
    pub fn new(heap: &'m Heap, code: &'m Code, globals: &'m [Value]) -> Marker<'m> {
        Marker {
            heap,
            code,
            globals,
            blocks: Vec::new(),
            wide_blocks: Vec::new(),
            functions: Vec::new(),
            reached: vec![false; code.function_count()],
            located: vec![0; code.ops.len().div_ceil(WORD_BITS)],
            attempted: Default::default(),
            words: 0,
        }
    }

    pub unsafe fn values(&mut self, values: impl IntoIterator<Item = Value>) {
        self.blocks.extend(values.into_iter().filter(|value| !value.is_int()));
        unsafe { self.drain::<false>(usize::MAX) };
    }

    /// Marks the function that holds the instruction at this index.
    pub unsafe fn instruction(&mut self, index: usize) {
        self.stack_function::<false>(index);
        unsafe { self.drain::<false>(usize::MAX) };
    }

    /// Marks from a block if that takes no more than so many words. Otherwise it marks nothing, and
    /// fails with the number of blocks that it has looked at.
    pub unsafe fn attempt(&mut self, block: Value, most: usize) -> Result<(), usize> {
        let before = self.words;
        self.blocks.push(block);
        let fits = unsafe { self.drain::<true>(before + most) };
        let (blocks, functions) = std::mem::take(&mut self.attempted);
        if fits {
            return Ok(());
        }
        blocks.iter().for_each(|&block| unsafe { unmark(block) });
        functions.iter().for_each(|id| self.reached[id.0 as usize] = false);
        self.blocks.clear();
        self.wide_blocks.clear();
        self.functions.clear();
        self.words = before;
        Err(blocks.len())
    }

    /// Follows all that is stacked. An attempt gives up, with `false`, once `words` is past `most`.
    unsafe fn drain<const ATTEMPT: bool>(&mut self, most: usize) -> bool {
        loop {
            if !self.blocks.is_empty() && !unsafe { self.follow_blocks::<ATTEMPT>(most) } {
                return false;
            }
            if let Some((block, from)) = self.wide_blocks.pop() {
                let size = unsafe { block.header() }.size();
                let to = size.min(from + SLICE);
                self.wide_blocks.extend((to < size).then_some((block, to)));
                let fields = (from..to).map(|index| unsafe { block.field(index) });
                self.blocks.extend(fields.filter(|field| !field.is_int()));
            } else if let Some(id) = self.functions.pop() {
                self.follow_function::<ATTEMPT>(id);
            } else {
                return true;
            }
        }
    }

    unsafe fn follow_blocks<const ATTEMPT: bool>(&mut self, most: usize) -> bool {
        let (mut pending, mut words, mut next) =
            (std::mem::take(&mut self.blocks), self.words, None);
        while let Some(block) = next.take().or_else(|| pending.pop()) {
            self.heap.assume_value(block);
            let header = unsafe { block.header() };
            if !unsafe { mark(block, header) } {
                continue;
            }
            let size = header.size();
            words += size + 1;
            if ATTEMPT {
                self.attempted.0.push(block);
                if words > most {
                    return false;
                }
            }
            if !header.holds_values() {
                continue;
            }
            if header.tag() == tag::CLOSURE {
                self.stack_function::<ATTEMPT>(Entry(unsafe { block.field(0) }).index());
            }
            if size > SLICE {
                self.wide_blocks.push((block, 0));
                continue;
            }
            // The last field comes first, as in promotion, so memory is read in order. But that
            // would stack up every head of a list, so a growing stack reverses it.
            let reversed = pending.len() & STACK_BAND != 0;
            for index in 0..size {
                let field = unsafe { block.field(if reversed { size - 1 - index } else { index }) };
                if !field.is_int()
                    && let Some(later) = next.replace(field)
                {
                    pending.push(later);
                }
            }
        }
        (self.blocks, self.words) = (pending, words);
        true
    }

    #[inline]
    fn stack_function<const ATTEMPT: bool>(&mut self, instruction: usize) {
        let (bits, bit) =
            (&mut self.located[instruction / WORD_BITS], 1 << (instruction % WORD_BITS));
        if *bits & bit == 0 {
            if !ATTEMPT {
                *bits |= bit;
            }
            self.functions.extend(self.code.locate(instruction).map(|(id, _)| id));
        }
    }

    fn follow_function<const ATTEMPT: bool>(&mut self, id: FunctionId) {
        if std::mem::replace(&mut self.reached[id.0 as usize], true) {
            return;
        }
        if ATTEMPT {
            self.attempted.1.push(id);
        }
        for used in self.code.uses(id) {
            match *used {
                Use::Constant(value) => self.stack(value),
                Use::Global(slot) => self.stack(self.globals[slot as usize]),
                Use::Function(id) => self.functions.push(id),
            }
        }
    }

    fn stack(&mut self, value: Value) {
        self.blocks.extend((!value.is_int()).then_some(value));
    }
}
