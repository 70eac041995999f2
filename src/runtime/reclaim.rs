//! What a major collection keeps, and what becomes of the global slots and functions that it does not.
//!
//! A slot does not keep its value alive. The session says which slots its names lead to, and code
//! lists those that it uses. A slot whose value nothing has marked is emptied.
//!
//! Invariant: after a collection no slot, block or function that is left refers to freed memory.

use super::code::START;
use super::collector::Paused;
use super::marking::Marker;
use super::old_space::{is_marked, mark};
use super::{Machine, Value};

/// Spare values may have one part in this many of the heap's limit, even when it is full.
const SPARE_DIVISOR: usize = 16;
/// Once failed attempts have marked one part in this many of the room, only small ones are made.
const WASTE_DIVISOR: usize = 4;

/// The most that is kept for spare slots alone.
pub const SPARE_BYTES: usize = 128 << 20;
/// A spare value of up to this many words is worth an attempt, however many others have failed.
const SMALL_SPARE: usize = 1 << 10;
/// What the session's account of one slot costs, in words marked.
const WORK_PER_SLOT: usize = 16;

/// The global slots that the session may yet ask for.
#[derive(Default)]
pub struct Roots {
    /// Each with the fields that lead from a module in the slot down to the member that is wanted.
    pub named: Vec<(u32, Vec<u32>)>,
    /// These are kept in turn, as far as there is room, and do not count against the heap's limit.
    pub spare: Vec<u32>,
}

/// What a major collection has found, in words.
pub(super) struct Survey {
    /// Without what only spare slots hold.
    pub live: usize,
    /// What it cost to go through the roots.
    pub overhead: usize,
}

impl Machine {
    /// Frees what cannot be reached, and leaves room for a block of `wanted` words if it can.
    /// Without `roots`, every slot is kept.
    ///
    /// # Safety
    /// As for [`Machine::collect`], and the nursery is empty.
    pub(super) unsafe fn reclaim(
        &mut self,
        paused: Paused,
        values: &[Value],
        roots: Option<Roots>,
        wanted: usize,
    ) -> Survey {
        let Roots { named, spare } = roots.unwrap_or_else(|| Roots {
            named: (0..self.slot_count()).map(|slot| (slot, Vec::new())).collect(),
            spare: Vec::new(),
        });
        self.handles.retain(|handle| handle.strong_count() > 0);
        let can_grow = self.heap.old.can_grow();
        let Machine { heap, code, globals, .. } = self;
        let (mut modules, mut overhead) = (Vec::new(), WORK_PER_SLOT * globals.len());
        heap.old.clear_marks();
        let mut marker = Marker::new(heap, code, globals);
        // SAFETY: the live sets name registers that hold values; with them, these are all the roots.
        unsafe {
            marker.values([values, &self.predefined, &[heap.empty, heap.freed]].concat());
            marker.values(self.handles.iter().filter_map(|handle| Some(*handle.upgrade()?)));
            self.backtrace.iter().for_each(|&(index, _)| marker.instruction(index));
            let mut next = paused;
            while let Some((pc, frame)) = next {
                let index = code.index_of(pc);
                marker.instruction(index);
                marker
                    .values(code.live_at(pc).inspect(|_| overhead += 1).map(|reg| frame.get(reg)));
                next = (index != START).then(|| frame.caller());
                overhead += 1;
            }
            marker.values(named.iter().map(|(slot, fields)| {
                fields.iter().fold(globals[*slot as usize], |module, &index| {
                    modules.push(module);
                    heap.fields(module)[index as usize]
                })
            }));

            let (live, max) = (marker.words, heap.max_words);
            let room = max.checked_sub(live + wanted).unwrap_or(max.saturating_sub(live));
            // A little is kept even in a full heap, so that running out costs no small value.
            let room = if can_grow {
                room.max(max / SPARE_DIVISOR).min(SPARE_BYTES / size_of::<Value>())
            } else {
                0
            };
            let spare = spare.iter().map(|&slot| globals[slot as usize]);
            self.has_freed_spare |= !mark_spare(&mut marker, spare, room);

            // A module that is only the way to some of its members stays, but without the others.
            modules.retain(|&module| mark(module, module.header()));
            let Marker { reached, mut words, .. } = marker;
            let empty = |slot: *mut Value| {
                if !(*slot).is_int() && !is_marked(*slot) {
                    *slot = heap.freed;
                }
            };
            for &module in &modules {
                words += module.header().size() + 1;
                (0..module.header().size()).for_each(|index| empty(module.slot(index)));
            }
            globals.iter_mut().for_each(|slot| empty(slot));
            self.hollow_modules.retain(|&module| is_marked(module));
            self.hollow_modules.extend(modules);
            code.retain(&reached);
            heap.old.release_unmarked(words);
            Survey { live, overhead }
        }
    }
}

/// Marks each value that still fits in `room` words, and tells whether they all did.
///
/// # Safety
/// As for the methods of [`Marker`].
unsafe fn mark_spare(marker: &mut Marker, spare: impl Iterator<Item = Value>, room: usize) -> bool {
    let (most, mut wasted, mut all_fit) = (marker.words + room, 0, true);
    for block in spare.filter(|value| !value.is_int()) {
        // Many may lead to the same large structure, which must not be walked for each.
        let left = most - marker.words;
        let allowed = if wasted > room / WASTE_DIVISOR { left.min(SMALL_SPARE) } else { left };
        // SAFETY: the caller's promise.
        if let Err(blocks) = unsafe { marker.attempt(block, allowed) } {
            (wasted, all_fit) = (wasted + blocks, false);
        }
    }
    all_fit
}
