//! Lets `verify` measure how much a result depends on where the searches behind it stopped.
//!
//! A search finds a minimum only to some precision, and another processor stops it elsewhere within
//! that. To see what this does to everything that is computed from the minimum, a study is run again
//! on threads that have a [`SearchProbe`]. Each search on them moves its result by its own precision.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, PoisonError, RwLock, Weak};
use std::thread::{self, ThreadId};

/// Which way searches move their results.
#[derive(Clone, Copy, Hash)]
pub(crate) enum Shift {
    None,
    Up,
    Down,
    /// Each result goes its own way, which this seed decides.
    Mixed(u64),
}

/// Moves the results of the searches on some threads, and notes whether there were any.
pub(crate) struct SearchProbe {
    shift: Shift,
    has_searched: AtomicBool,
}

/// The threads that have a probe.
type ProbedThreads = Vec<(ThreadId, Weak<SearchProbe>)>;

/// It stays unset unless `verify` runs, so that other commands take no lock.
static PROBED_THREADS: OnceLock<RwLock<ProbedThreads>> = OnceLock::new();

impl SearchProbe {
    pub(crate) fn new(shift: Shift) -> Arc<Self> {
        Arc::new(Self { shift, has_searched: AtomicBool::new(false) })
    }

    /// Applies the probe to all searches on this thread, for as long as the probe lives.
    pub(crate) fn attach(self: &Arc<Self>) {
        let all = PROBED_THREADS.get_or_init(RwLock::default);
        let mut all = all.write().unwrap_or_else(PoisonError::into_inner);
        all.retain(|(_, probe)| probe.strong_count() > 0);
        all.push((thread::current().id(), Arc::downgrade(self)));
    }

    pub(crate) fn has_searched(&self) -> bool {
        self.has_searched.load(Ordering::Relaxed)
    }
}

/// Every search calls this with each parameter that it found. If the thread's probe moves results, it
/// gives a number of either sign and of a size from 0.5 to 1.5, and the search adds that multiple of its
/// precision to the parameter. Each parameter gets another size, so that a difference of two moves too.
pub(crate) fn probe_direction(found: f64) -> Option<f64> {
    let all = PROBED_THREADS.get()?.read().unwrap_or_else(PoisonError::into_inner);
    let this_thread = thread::current().id();
    let probe = all.iter().find(|(thread, _)| *thread == this_thread)?.1.upgrade()?;
    probe.has_searched.store(true, Ordering::Relaxed);
    let mut hasher = DefaultHasher::new();
    (probe.shift, found.to_bits()).hash(&mut hasher);
    let hash = hasher.finish();
    let size = 0.5 + f64::from(hash as u16) / f64::from(u16::MAX);
    match probe.shift {
        Shift::None => None,
        Shift::Up => Some(size),
        Shift::Down => Some(-size),
        Shift::Mixed(_) => Some(if hash >> 63 == 0 { size } else { -size }),
    }
}

/// Where a search in one variable reports its minimum `at`. That is `at` itself unless a probe moves it:
/// by the search's `tolerance`, or further if rounding hides the rise in the objective that far.
/// `objective` is `None` where it is not defined.
pub(crate) fn probed_minimum(
    mut objective: impl FnMut(f64) -> Option<f64>,
    at: f64,
    tolerance: f64,
    [lower, upper]: [f64; 2],
) -> f64 {
    /// A generous share of an objective's value for its rounding error, which is that of a long sum.
    const ROUNDING: f64 = 1e-13;
    let Some(direction) = probe_direction(at).filter(|_| lower < at && at < upper) else {
        return at;
    };
    let Some(least) = objective(at) else { return at };
    let (mut moved, mut distance) = (at, tolerance.max(f64::MIN_POSITIVE));
    loop {
        let trial = at + direction * distance;
        match (lower < trial && trial < upper).then(|| objective(trial)).flatten() {
            None => return moved,
            Some(value) if value > least + ROUNDING * least.abs() => return trial,
            Some(_) => (moved, distance) = (trial, 2.0 * distance),
        }
    }
}
