//! One line on the terminal that says what a long run is doing, and how far it has come.
//!
//! A run names its current *activity*, such as the variable of the script that is being computed.
//! Within it, a *task* counts pieces of work, such as the replications of a simulation or the
//! windows of a rolling estimate, and tasks may nest. A background thread redraws the line. Nothing
//! here affects a result, so this file reads the real clock, and not one that tests can replace.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};

use crate::steps::ProgressCounter;

/// The line first appears after this long, so that quick work shows nothing.
const DELAY: Duration = Duration::from_secs(1);
/// The time between two redrawings of the line.
const REFRESH: Duration = Duration::from_millis(200);
const BAR_WIDTH: usize = 20;

/// A known number of pieces of work, and how many of them are done.
struct CountedTask {
    /// What the pieces are called, in the plural.
    unit: &'static str,
    total: u64,
    done: AtomicU64,
    /// The number of pieces that an earlier run had done, which the estimate of the time left
    /// ignores.
    resumed: u64,
    began: Instant,
}

/// The part of the work that the line describes at present.
struct Activity {
    name: String,
    began: Instant,
    /// The tasks that are being counted, the outermost first. A task ends when its
    /// `ProgressCounter` is dropped.
    tasks: Vec<Weak<CountedTask>>,
}

/// The progress line, which is cleared when this value is dropped. It shows only if standard error
/// is a terminal.
pub(crate) struct Progress(Option<VisibleLine>);

/// A progress line that is being shown.
struct VisibleLine {
    activity: Arc<Mutex<Activity>>,
    line: ProgressBar,
    /// Dropping this sender ends the thread that redraws the line.
    stop: Sender<()>,
    thread: JoinHandle<()>,
}

fn locked(activity: &Mutex<Activity>) -> MutexGuard<'_, Activity> {
    activity.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Progress {
    /// Starts a progress line for the activity called `name`. If `is_shown` is false, the line
    /// shows nothing.
    pub(crate) fn begin(name: &str, is_shown: bool) -> Self {
        Self((is_shown && io::stderr().is_terminal()).then(|| VisibleLine::start(name)).flatten())
    }

    /// Starts a new activity called `name`, with no tasks.
    pub(crate) fn rename(&self, name: &str) {
        if let Some(display) = &self.0 {
            *locked(&display.activity) = Activity::new(name);
        }
    }

    /// Starts to count `total` pieces of work, of which `done` are done already. It gives a
    /// function, which the caller calls with each number of further pieces done. If the line is not
    /// shown, or `total` is at most 1, that function does nothing.
    pub(crate) fn count(&self, unit: &'static str, done: u64, total: u64) -> ProgressCounter {
        let Some(display) = self.0.as_ref().filter(|_| total > 1) else { return Box::new(drop) };
        let task = Arc::new(CountedTask {
            unit,
            total,
            done: done.into(),
            resumed: done,
            began: Instant::now(),
        });
        let tasks = &mut locked(&display.activity).tasks;
        tasks.retain(|task| task.strong_count() > 0);
        tasks.push(Arc::downgrade(&task));
        Box::new(move |more| _ = task.done.fetch_add(more, Ordering::Relaxed))
    }

    /// Prints a message above the line.
    pub(crate) fn say(&self, message: &str) {
        let print = || drop(writeln!(io::stderr(), "{message}"));
        match &self.0 {
            Some(display) => display.line.suspend(print),
            None => print(),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(VisibleLine { line, stop, thread, .. }) = self.0.take() {
            drop(stop);
            drop(thread.join());
            line.finish_and_clear();
        }
    }
}

impl VisibleLine {
    /// Starts the thread that redraws the line, or gives `None` if that fails.
    fn start(name: &str) -> Option<Self> {
        let activity = Arc::new(Mutex::new(Activity::new(name)));
        let line =
            ProgressBar::no_length().with_style(ProgressStyle::with_template("{wide_msg}").ok()?);
        let (stop, stopped) = mpsc::channel();
        let (watched, drawn) = (Arc::clone(&activity), line.clone());
        let redraw = move || {
            let mut wait = DELAY;
            while stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                let text = locked(&watched).describe();
                drawn.set_message(text);
                wait = REFRESH;
            }
        };
        let thread = std::thread::Builder::new().spawn(redraw).ok()?;
        Some(Self { activity, line, stop, thread })
    }
}

impl Activity {
    fn new(name: &str) -> Self {
        Self { name: name.to_owned(), began: Instant::now(), tasks: Vec::new() }
    }

    /// The text of the line: a bar for the outermost task, the count of the next task within it
    /// that has another unit, and the time left at the pace so far (or the time spent, if no piece
    /// has been done yet).
    fn describe(&self) -> String {
        let mut tasks = self.tasks.iter().filter_map(Weak::upgrade);
        let elapsed = format!("{} so far", HumanDuration(self.began.elapsed()));
        let Some(task) = tasks.next() else { return format!("{}: {elapsed}", self.name) };
        let done = task.done.load(Ordering::Relaxed).min(task.total);
        let bar = "=".repeat((BAR_WIDTH as u64 * done / task.total) as usize);
        let inner = tasks.find(|inner| inner.unit != task.unit);
        let inner = inner.map(|inner| format!(", {}", inner.counted())).unwrap_or_default();
        let time = match done - task.resumed {
            0 => elapsed,
            new => {
                let left = task.began.elapsed().mul_f64((task.total - done) as f64 / new as f64);
                format!("{} left", HumanDuration(left))
            }
        };
        format!("{} [{bar:BAR_WIDTH$}] {}{inner}, {time}", self.name, task.counted())
    }
}

impl CountedTask {
    /// The count as text, such as "1,200/50,000 windows".
    fn counted(&self) -> String {
        let done = HumanCount(self.done.load(Ordering::Relaxed));
        format!("{done}/{} {}", HumanCount(self.total), self.unit)
    }
}
