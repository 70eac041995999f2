//! A count of the memory that is taken outside the ML heap: by the checker, the views, the other
//! engines and the primitives' buffers.
//!
//! The count is kept only where [`Meter`] is the global allocator. As it rises it passes three marks.
//! At the first, an engine raises `Out_of_memory`. At the second, the work is interrupted. The third
//! is for work that heeds neither, and ends the process with a message.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};

/// A larger budget is cut to this, so that the marks beyond it cannot overflow.
const LARGEST_BUDGET: usize = 1 << 60;

const MIB: isize = 1 << 20;
/// However low the limit, there is this much for checking and compiling.
const ALLOWANCE: isize = 128 * MIB;

/// The system's allocator, with a count that lets the heap limit cover all of a session's memory.
pub struct Meter;

struct Count {
    used: Cell<isize>,
    /// The count at which [`is_short`] says so, unless it has just done that.
    limit: Cell<isize>,
    raise_at: Cell<isize>,
    interrupt_at: Cell<isize>,
    end_at: Cell<isize>,
    /// Not null only within [`watched`].
    interrupt: Cell<*const AtomicBool>,
    has_interrupted: Cell<bool>,
}

thread_local! {
    static COUNT: Count = const {
        Count {
            used: Cell::new(0),
            limit: Cell::new(isize::MAX),
            raise_at: Cell::new(isize::MAX),
            interrupt_at: Cell::new(isize::MAX),
            end_at: Cell::new(isize::MAX),
            interrupt: Cell::new(std::ptr::null()),
            has_interrupted: Cell::new(false),
        }
    };
}

// SAFETY: every request goes to `System` unchanged, and counting allocates nothing.
unsafe impl GlobalAlloc for Meter {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        take(layout.size() as isize, || unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        take(layout.size() as isize, || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let growth = size as isize - layout.size() as isize;
        take(growth, || unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        COUNT.with(|count| count.used.set(count.used.get() - layout.size() as isize));
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline(always)]
fn take(bytes: isize, allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    COUNT.with(|count| {
        count.used.set(count.used.get().saturating_add(bytes));
        if count.used.get() > count.interrupt_at.get() {
            count.overrun();
        }
    });
    let block = allocate();
    if block.is_null() {
        system_is_full();
    }
    block
}

impl Count {
    #[cold]
    fn overrun(&self) {
        if self.used.get() > self.end_at.get() {
            end("Error: The heap limit was reached\n");
        }
        // SAFETY: `watched` has the flag on loan for as long as the pointer is set.
        if let Some(interrupt) = unsafe { self.interrupt.get().as_ref() } {
            interrupt.store(true, Ordering::Relaxed);
            self.has_interrupted.set(true);
        }
    }
}

/// Has the system map the first pages of the allocator's heap in one call. Start-up would otherwise
/// fault them in one by one, which takes a twentieth of its time.
pub fn prepare_for_start() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        const START_BYTES: usize = 768 << 10;
        /// Less than what the allocator would map apart.
        const PIECE: usize = 96 << 10;
        // SAFETY: these calls change no byte of memory, and an older system just refuses the advice.
        unsafe {
            let start = libc::sbrk(0);
            libc::mallopt(libc::M_TOP_PAD, START_BYTES as libc::c_int);
            drop(std::hint::black_box([PIECE; 2].map(Vec::<u8>::with_capacity)));
            libc::madvise(start, START_BYTES, libc::MADV_POPULATE_WRITE);
        }
    }
}

pub fn system_is_full() -> ! {
    end("Error: The system has no more memory to give\n")
}

/// Rust would abort, which to whoever runs the program looks like a crash.
#[cold]
fn end(message: &str) -> ! {
    COUNT.with(|count| count.interrupt_at.set(isize::MAX));
    let _ = std::io::stderr().write_all(message.as_bytes());
    std::process::exit(2)
}

/// How far the count may rise from where it stood when a session began.
#[derive(Clone, Copy)]
pub struct Budget {
    start: isize,
    bytes: isize,
}

impl Budget {
    pub fn from_now(bytes: usize) -> Budget {
        Budget {
            start: COUNT.with(|count| count.used.get()),
            bytes: bytes.min(LARGEST_BUDGET) as isize,
        }
    }
}

/// Does some work within a budget. Work that starts past a mark still gets a little room, in which
/// it may let go of what is held.
pub fn watched<T>(budget: Budget, interrupt: &AtomicBool, work: impl FnOnce() -> T) -> T {
    let _lift = Lift::of_marks();
    COUNT.with(|count| {
        let Budget { start, bytes } = budget;
        let (used, most) = (count.used.get(), bytes + bytes / 4 + ALLOWANCE);
        count.limit.set(start + bytes + ALLOWANCE / 8);
        count.raise_at.set(count.limit.get().max(used + MIB));
        count.interrupt.set(interrupt);
        count.interrupt_at.set((start + most).max(used + 2 * MIB));
        count.end_at.set(start + 3 * most);
        count.has_interrupted.set(false);
    });
    work()
}

/// Does some work whose memory is soon given back, however much it takes.
pub fn unwatched<T>(work: impl FnOnce() -> T) -> T {
    let _lift = Lift::of_marks();
    work()
}

/// Lifts the marks, and puts them back when it is dropped, as it is even by a panic.
struct Lift(isize, *const AtomicBool);

impl Lift {
    fn of_marks() -> Lift {
        COUNT.with(|count| {
            Lift(count.interrupt_at.replace(isize::MAX), count.interrupt.replace(std::ptr::null()))
        })
    }
}

impl Drop for Lift {
    fn drop(&mut self) {
        COUNT.with(|count| {
            count.interrupt_at.set(self.0);
            count.interrupt.set(self.1);
        });
    }
}

/// Whether the latest watched work has been interrupted for taking too much.
pub fn has_interrupted() -> bool {
    COUNT.with(|count| count.has_interrupted.get())
}

/// Whether taking so many more bytes should raise `Out_of_memory`. A handler then has room to run.
#[inline]
pub fn is_short(bytes: usize) -> bool {
    COUNT.with(|count| {
        let (used, limit) = (count.used.get(), count.limit.get());
        if used < limit {
            count.raise_at.set(limit);
        }
        let is_short = used.saturating_add_unsigned(bytes) > count.raise_at.get();
        if used > count.raise_at.get() {
            count.raise_at.set(used + 4 * MIB);
        }
        is_short
    })
}

/// About how many of the `wanted` bytes the process may still map, as `ulimit -v` allows.
#[cfg(target_os = "linux")]
pub fn address_space(wanted: usize) -> usize {
    use rustix::mm::{MapFlags, ProtFlags, mmap_anonymous, munmap};
    // SAFETY: the mapping is new, nothing can use it, and it is removed whole.
    let fits = |size| unsafe {
        mmap_anonymous(std::ptr::null_mut(), size, ProtFlags::empty(), MapFlags::PRIVATE)
            .is_ok_and(|start| munmap(start, size).is_ok())
    };
    let sizes = std::iter::successors(Some(wanted), |size| Some(size - size / 16));
    sizes.take_while(|&size| size > MIB as usize).find(|&size| fits(size)).unwrap_or(0)
}

#[cfg(not(target_os = "linux"))]
pub fn address_space(wanted: usize) -> usize {
    wanted
}
