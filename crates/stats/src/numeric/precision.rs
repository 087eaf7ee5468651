//! Lets the command `fracpipe verify`, which checks stored results by computing them again, measure
//! how much a result depends on where the numerical searches behind it stopped.
//!
//! A search finds a minimum only to some precision, and on another processor it stops elsewhere
//! within that precision. To see what this does to later results, `verify` runs the user's script
//! again on threads that have a [`SearchProbe`]. Each search on such a thread deliberately moves
//! the minimum that it reports, by about the search's own precision.
//!
//! A probe can also make tests simulate the null distributions that they would otherwise look up,
//! which reproduces the p-values of releases that store none.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock, PoisonError, RwLock, Weak};
use std::thread::{self, ThreadId};

/// The direction in which a probe makes searches move their results.
#[derive(Clone, Copy, Hash)]
pub enum ProbeDirection {
    /// Results stay as they are, and the probe only records that a search ran.
    None,
    /// Every result moves up.
    Up,
    /// Every result moves down.
    Down,
    /// Each result moves in a pseudo-random direction, which this seed decides.
    Mixed(u64),
}

/// Moves the results of the searches on some threads, and notes whether there were any.
pub struct SearchProbe {
    shift: ProbeDirection,
    has_searched: AtomicBool,
    simulates_nulls: bool,
    has_replaced_stored_null: AtomicBool,
}

/// A thread, and the probe that applies to its searches.
struct ProbedThread {
    id: ThreadId,
    probe: Weak<SearchProbe>,
}

/// The threads that have a probe. Only `verify` sets it, so that other commands take no lock.
static PROBED_THREADS: OnceLock<RwLock<Vec<ProbedThread>>> = OnceLock::new();

impl SearchProbe {
    /// Makes a probe that moves results in the direction `shift`, and has seen no search yet. With
    /// `simulates_nulls`, tests on its threads ignore the stored response surfaces.
    pub fn new(shift: ProbeDirection, simulates_nulls: bool) -> Arc<Self> {
        let [has_searched, has_replaced_stored_null] = [false; 2].map(AtomicBool::new);
        Arc::new(Self { shift, has_searched, simulates_nulls, has_replaced_stored_null })
    }

    /// Applies the probe to all searches on this thread, for as long as the probe lives.
    pub fn attach(self: &Arc<Self>) {
        let threads = PROBED_THREADS.get_or_init(RwLock::default);
        let mut threads = threads.write().unwrap_or_else(PoisonError::into_inner);
        threads.retain(|thread| thread.probe.strong_count() > 0);
        threads.push(ProbedThread { id: thread::current().id(), probe: Arc::downgrade(self) });
    }

    /// Whether any search has run on a thread with this probe.
    pub fn has_searched(&self) -> bool {
        self.has_searched.load(Ordering::Relaxed)
    }

    /// Whether this probe has made any test ignore a stored null distribution.
    pub fn has_replaced_stored_null(&self) -> bool {
        self.has_replaced_stored_null.load(Ordering::Relaxed)
    }
}

fn probe_of_this_thread() -> Option<Arc<SearchProbe>> {
    let threads = PROBED_THREADS.get()?.read().unwrap_or_else(PoisonError::into_inner);
    let this_thread = thread::current().id();
    threads.iter().find(|thread| thread.id == this_thread)?.probe.upgrade()
}

/// Whether a test that has found its null distribution stored must simulate it all the same,
/// because of this thread's probe.
pub(crate) fn must_simulate_null() -> bool {
    let probe = probe_of_this_thread().filter(|probe| probe.simulates_nulls);
    probe.inspect(|probe| probe.has_replaced_stored_null.store(true, Ordering::Relaxed)).is_some()
}

/// Returns the multiple of its precision that a search must add to a parameter that it `found`, or
/// `None` if this thread has no probe that moves results. Every search calls this function.
///
/// The multiple has either sign, and a size from 0.5 to 1.5. Each parameter gets another size, so
/// that a difference of two parameters moves too.
pub(crate) fn probe_direction(found: f64) -> Option<f64> {
    let probe = probe_of_this_thread()?;
    probe.has_searched.store(true, Ordering::Relaxed);
    let mut hasher = DefaultHasher::new();
    (probe.shift, found.to_bits()).hash(&mut hasher);
    let hash = hasher.finish();
    let size = 0.5 + f64::from(hash as u16) / f64::from(u16::MAX);
    match probe.shift {
        ProbeDirection::None => None,
        ProbeDirection::Up => Some(size),
        ProbeDirection::Down => Some(-size),
        ProbeDirection::Mixed(_) => Some(if hash >> 63 == 0 { size } else { -size }),
    }
}

/// Returns the point that a search in one variable reports for its minimum `at`. That is `at`
/// itself, unless this thread has a probe that moves results. The move then starts at about the
/// search's `tolerance`, and doubles until the objective rises by more than rounding error. It
/// stays within the bounds, and short of any point where `objective` is `None` (not defined).
pub(crate) fn probed_minimum(
    mut objective: impl FnMut(f64) -> Option<f64>,
    at: f64,
    tolerance: f64,
    [lower, upper]: [f64; 2],
) -> f64 {
    /// A generous bound on the relative rounding error of an objective that is a long sum.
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
