//! The public API for running a script from Rust: [`Study`], its [`Output`] and its [`Error`].
//!
//! A *study* is a `.pipe` script with its imports, settings and data. Running one here does what
//! the command `fracpipe run` does, but gives the output files back in memory, and neither reuses
//! nor keeps results between runs.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Disk, Job, RESULTS, RunOptions, StudyRequest, World, on_thread_pool};
use crate::diagnostic::render_all;
use crate::eval::ShardMode;

/// A script to run. Running it reads its files, and writes nothing.
///
/// ```no_run
/// let output = fracpipe::Study::new("inflation.pipe").set("start", "@1984-01").run()?;
/// println!("{}", output.results_json());
/// # Ok::<(), fracpipe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Study {
    /// The path of the script, and any parameters and seed that replace its own.
    request: StudyRequest,
    /// The number of threads, or 0 for one on each core.
    threads: usize,
}

/// What a study produced: the files of its output folder, and its warnings.
#[derive(Clone, Debug)]
pub struct Output {
    files: BTreeMap<String, Vec<u8>>,
    warnings: String,
}

/// A mistake in the script or its data, or an assertion (`expect`) in the script that does not
/// hold, as the command line shows it.
#[derive(Clone, Debug)]
pub struct Error(String);

impl Study {
    /// Makes a study of the script in this `.pipe` file. Nothing is read until [`Study::run`].
    pub fn new(script: impl Into<PathBuf>) -> Self {
        Self {
            request: StudyRequest { script: script.into(), ..StudyRequest::default() },
            threads: 0,
        }
    }

    /// Overrides a parameter that the script declares with `param`. The value is text, written as
    /// for `--set name=value` on the command line.
    #[must_use]
    pub fn set(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.request.set.push((name.into(), value.into()));
        self
    }

    /// Replaces the script's seed.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.request.seed = Some(seed);
        self
    }

    /// Sets the number of threads, which is otherwise one for each core. No result depends on it.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Checks and runs the script.
    pub fn run(&self) -> Result<Output, Error> {
        self.run_in(Arc::new(Disk::default()))
    }

    /// Checks and runs the script, taking its files and the clock from `world`, which is the real
    /// machine (`Disk`) or a stand-in for it.
    pub(super) fn run_in(&self, world: Arc<dyn World>) -> Result<Output, Error> {
        let work = || {
            let mut job = Job::open_in(world, &self.request);
            // `All` runs every replication of a simulation here, and not one machine's part of
            // them.
            let run = job.run(&ShardMode::All, RunOptions::default());
            // The messages become text without colour (`false`). They include the errors if the run
            // failed, in which case `run` is `None`. `unmet` has an error for each assertion that
            // failed.
            let render = |messages: &[_]| {
                render_all(messages, &job.sources, self.request.warning_detail, false)
            };
            let warnings = render(&job.messages);
            match run {
                Some(run) if run.unmet.is_empty() => {
                    Ok(Output { files: run.rendered.files, warnings })
                }
                Some(run) => Err(warnings + &render(&run.unmet)),
                None => Err(warnings),
            }
        };
        on_thread_pool(self.threads, work).flatten().map_err(Error)
    }
}

impl Output {
    /// The text of `results.json`, which records the run's inputs, warnings and values.
    pub fn results_json(&self) -> &str {
        self.files.get(RESULTS).and_then(|bytes| str::from_utf8(bytes).ok()).unwrap_or_default()
    }

    /// Each file of the output folder, by its path there.
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        self.files.iter().map(|(path, bytes)| (path.as_str(), bytes.as_slice()))
    }

    /// The warnings and notes, as the command line shows them.
    pub fn warnings(&self) -> &str {
        &self.warnings
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.trim_end())
    }
}

impl std::error::Error for Error {}
