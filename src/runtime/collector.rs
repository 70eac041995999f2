//! The collector: precise and generational.
//!
//! A minor collection moves every young block that can be reached into the old space. When that has
//! grown enough, a major collection follows at once, and so never meets a young block.

use super::bytecode::Op;
use super::code::START;
use super::frame::{Frame, copy_words};
use super::heap::{FIRST_NURSERY_WORDS, MIN_OLD_WORDS, NURSERY_WORDS};
use super::reclaim::Survey;
use super::value::{Header, WORD_BYTES};
use super::{Console, Fault, Heap, Machine, Value};

/// Between major collections, the old space may grow by at least one part in this many.
const GROWTH_DIVISOR: usize = 4;
/// The heap may pass its limit by one part in this many.
const OVERDRAFT_DIVISOR: usize = 8;
/// The nursery doubles when more than one word in this many survives.
const SURVIVAL_DIVISOR: usize = 32;
/// The nursery grows to no more than one part in this many of the heap's limit.
const NURSERY_DIVISOR: usize = 16;

/// What a phrase may allocate in a heap that is far past its limit: enough to let go of something.
const LAST_WORDS: usize = 1 << 10;

/// A run that is paused at an instruction with a live set.
pub type Paused = Option<(*const Op, Frame)>;

impl Machine {
    /// Empties the nursery, and leaves room there for at least `words`.
    ///
    /// # Safety
    /// `paused` is the state of the run, and `roots` holds any other value that will be used again.
    #[cold]
    #[inline(never)]
    pub(super) unsafe fn collect(
        &mut self,
        paused: Paused,
        roots: &mut [Value],
        words: usize,
        console: &dyn Console,
    ) -> Result<(), Fault> {
        // SAFETY: the caller's promise.
        unsafe { self.minor(paused, roots) };
        self.collections += 1;
        let forced =
            self.options.collect_always && (paused.is_none() || self.collections.is_power_of_two());
        let (wanted, mut outcome) = (std::mem::take(&mut self.heap.wanted), Ok(()));
        if self.heap.is_major_due(wanted) || forced || !self.heap.old.can_grow() {
            // SAFETY: the caller's promise, and the nursery is now empty.
            let survey = unsafe { self.reclaim(paused, roots, console.roots(), wanted) };
            outcome = self.heap.judge(survey, wanted);
        }
        self.heap.granted = wanted > 0 && outcome.is_ok();
        self.heap.open_nursery(self.options.collect_always.then_some(words));
        outcome
    }

    unsafe fn minor(&mut self, paused: Paused, roots: &mut [Value]) {
        let Machine { heap, code, globals, young_globals, .. } = self;
        let mut promotion = Promotion { heap, unscanned: Vec::new(), words: 0 };
        // SAFETY: each of these slots holds a live value.
        unsafe {
            let start = code.ops.as_ptr().add(START);
            let mut next = paused;
            while let Some((pc, frame)) = next {
                code.live_at(pc).for_each(|reg| promotion.root(frame.slot(reg)));
                next = (pc != start && !frame.mark_caller()).then(|| frame.caller());
            }
            roots.iter_mut().for_each(|root| promotion.root(root));
            young_globals.drain(..).for_each(|slot| promotion.root(&mut globals[slot as usize]));
            while let Some(slot) = promotion.heap.remembered.pop() {
                promotion.root(slot);
            }
        }
        let survivors = promotion.words;
        heap.reset_nursery(survivors, self.options.collect_always);
    }
}

impl Heap {
    /// Holds what is live, with a block of `wanted` words, to the limit; and sets the next major collection.
    fn judge(&mut self, Survey { live, overhead }: Survey, wanted: usize) -> Result<(), Fault> {
        let (used, max, can_grow) = (self.old.used(), self.max_words, self.old.can_grow());
        let fits = live + wanted <= max && can_grow;
        // The next collection waits for growth in proportion to this one's work. What is spare counts
        // as part of that growth, so that it adds little to the heap's peak.
        let growth = (live + overhead)
            .saturating_sub(used - live)
            .max(used / GROWTH_DIVISOR)
            .max(MIN_OLD_WORDS);
        let growth = growth.max(if fits { wanted + MIN_OLD_WORDS } else { 0 });
        self.major_at = (used + growth).min(max.max(live) + max / OVERDRAFT_DIVISOR);
        if live <= max && can_grow {
            self.overdrawn_at = None;
            self.nursery_words = self.nursery_words.max(FIRST_NURSERY_WORDS);
            return if fits { Ok(()) } else { Err(Fault::OUT_OF_MEMORY) };
        }
        // A program may catch the exception, but not go on to hold more and more.
        let first = *self.overdrawn_at.get_or_insert(live);
        if live > first + if can_grow { max / OVERDRAFT_DIVISOR } else { NURSERY_WORDS / 4 } {
            (self.major_at, self.nursery_words) = (used + LAST_WORDS, LAST_WORDS);
            return Err(Fault::Exhausted);
        }
        Err(Fault::OUT_OF_MEMORY)
    }

    /// Lets allocation use the nursery, or just so many words of it.
    pub(super) fn open_nursery(&mut self, words: Option<usize>) {
        self.limit = self.next.wrapping_add(words.unwrap_or(self.nursery_words));
    }

    fn reset_nursery(&mut self, survivors: usize, poison: bool) {
        let start = self.nursery.as_mut_ptr().cast::<Value>();
        let used = (self.next as usize - start as usize) / WORD_BYTES;
        self.allocated += used as u64;
        if poison {
            // A stale pointer then meets a forwarded header, which a debug build refuses.
            self.nursery[..used].fill(std::mem::MaybeUninit::zeroed());
        }
        // A nursery that outgrows the cache pays only where it lets more blocks die young.
        if survivors > self.nursery_words / SURVIVAL_DIVISOR {
            let affordable = (self.old.used() / 2).clamp(NURSERY_WORDS / 4, NURSERY_WORDS);
            // All of it may survive, and so take the heap that far past its limit.
            let affordable = affordable.min(self.max_words / NURSERY_DIVISOR);
            self.nursery_words = (self.nursery_words * 2).min(affordable).max(self.nursery_words);
        }
        self.next = start;
        self.young.clear();
    }
}

struct Promotion<'h> {
    heap: &'h mut Heap,
    /// Copies whose fields may still point into the nursery.
    unscanned: Vec<Value>,
    words: usize,
}

impl Promotion<'_> {
    /// Promotes all that can be reached from a slot that holds a live value.
    #[inline(always)]
    unsafe fn root(&mut self, slot: *mut Value) {
        // SAFETY: the caller's promise.
        unsafe {
            if self.heap.is_young(*slot) {
                self.promote(slot);
            }
        }
    }

    unsafe fn promote(&mut self, slot: *mut Value) {
        // SAFETY: the slot holds a live value, and so do the fields of a block that holds values.
        unsafe {
            let Some(mut block) = self.forward(slot) else { return };
            loop {
                let mut next = None;
                // The last field is followed first, since evaluation too goes from right to left.
                for index in 0..block.header().size() {
                    if let Some(copy) = self.forward(block.slot(index))
                        && let Some(earlier) = next.replace(copy)
                    {
                        self.unscanned.push(earlier);
                    }
                }
                let Some(copy) = next.or_else(|| self.unscanned.pop()) else { return };
                block = copy;
            }
        }
    }

    /// Makes a slot point to an old block. Gives that block if it is new, and has to be scanned.
    #[inline(always)]
    unsafe fn forward(&mut self, slot: *mut Value) -> Option<Value> {
        // SAFETY: a young block is small, and its header is either whole or its new address.
        unsafe {
            let young = *slot;
            if !self.heap.is_young(young) {
                return None;
            }
            self.heap.assume_value(young);
            let header = *young.header_slot();
            if header.is_forwarded() {
                *slot = Value::from_bits(header.0 as i64);
                return None;
            }
            let copy = self.heap.old.small(header);
            copy_words(young.slot(0), copy.slot(0), header.size());
            *young.header_slot() = Header(copy.bits() as u64);
            *slot = copy;
            self.words += header.size() + 1;
            header.holds_values().then_some(copy)
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::runtime::{Machine, Options, Value};

    /// A node's first field is its number in the model, and the others are its children.
    fn assert_same_graph(machine: &Machine, model: &[Vec<Option<usize>>], slots: &[(u32, usize)]) {
        let mut addresses = vec![None; model.len()];
        let mut pending: Vec<_> =
            slots.iter().map(|&(slot, n)| (machine.globals[slot as usize], n)).collect();
        while let Some((node, number)) = pending.pop() {
            if let Some(earlier) = addresses[number].replace(node) {
                assert_eq!(earlier, node, "sharing is lost");
                continue;
            }
            let fields = machine.heap.fields(node);
            assert_eq!(
                (fields[0], fields.len()),
                (Value::int(number as i64), model[number].len() + 1)
            );
            for (&field, child) in fields[1..].iter().zip(&model[number]) {
                match *child {
                    Some(child) => pending.push((field, child)),
                    None => assert_eq!(field, Value::UNIT),
                }
            }
        }
    }

    #[test]
    fn collections_preserve_a_random_graph_and_free_the_rest() {
        let mut random = fastrand::Rng::with_seed(7);
        let mut machine = Machine::new(Options::default());
        let mut model = Vec::new();
        let mut slots: Vec<(u32, usize)> = Vec::new();
        for round in 0..200 {
            for _ in 0..200 {
                let width =
                    if random.u8(..20) == 0 { random.usize(1..300) } else { random.usize(1..5) };
                let mut fields = vec![Value::UNIT; width + 1];
                fields[0] = Value::int(model.len() as i64);
                let node = machine.heap.new_block(0, &fields);
                model.push(vec![None; width]);
                if slots.len() < 50 {
                    slots.push((machine.new_global(), 0));
                }
                let target = if model.len() <= 50 { slots.len() - 1 } else { random.usize(..50) };
                slots[target].1 = model.len() - 1;
                machine.set_global(slots[target].0, node);
                let [parent, child] = [(); 2].map(|()| slots[random.usize(..slots.len())]);
                let index = random.usize(..model[parent.1].len());
                model[parent.1][index] = Some(child.1);
                let [parent, child] = [parent, child].map(|it| machine.globals[it.0 as usize]);
                machine.heap.set_field(parent, index + 1, child);
            }
            if round % 3 == 0 {
                machine.heap.major_at = 0;
            }
            // SAFETY: nothing is running, and the globals hold all that is used again.
            unsafe { machine.collect(None, &mut [], 0, &std::io::empty()) }.unwrap();
            assert_same_graph(&machine, &model, &slots);
        }
        slots.iter().for_each(|&(slot, _)| machine.set_global(slot, Value::UNIT));
        machine.heap.major_at = 0;
        // SAFETY: as above.
        unsafe { machine.collect(None, &mut [], 0, &std::io::empty()) }.unwrap();
        assert!(machine.heap.old.used() < 200, "only the predefined exceptions are left");
    }
}
