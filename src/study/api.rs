//! The one way to run a script from Rust.

use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;

use super::{Job, RESULTS, Request, Resources, on_pool};
use crate::diagnostic::render_all;
use crate::eval::Share;

/// A script to run. Running it reads its files, and writes nothing.
///
/// ```no_run
/// let output = fracpipe::Study::new("inflation.pipe").set("start", "@1984-01").run()?;
/// println!("{}", output.results_json());
/// # Ok::<(), fracpipe::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Study {
    request: Request,
    threads: usize,
}

/// What a study produced.
#[derive(Clone, Debug)]
pub struct Output {
    files: BTreeMap<String, Vec<u8>>,
    warnings: String,
}

/// A mistake in the script or its data, or an `expect` that does not hold, as the command line shows it.
#[derive(Clone, Debug)]
pub struct Error(String);

impl Study {
    /// The study in this `.pipe` file.
    pub fn new(script: impl Into<PathBuf>) -> Self {
        Self { request: Request { script: script.into(), ..Request::default() }, threads: 0 }
    }

    /// Gives a `param` a value, written as for `--set`.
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

    /// Uses this many threads, and not one for each core. No result depends on it.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Checks and runs the script.
    pub fn run(&self) -> Result<Output, Error> {
        let work = || {
            let mut job = Job::open(&self.request);
            let run = job.run(&Share::All, Resources::default());
            let warnings = render_all(&job.messages, &job.sources, false);
            match run {
                Some(run) if run.unmet.is_empty() => {
                    Ok(Output { files: run.rendered.files, warnings })
                }
                Some(run) => Err(warnings + &render_all(&run.unmet, &job.sources, false)),
                None => Err(warnings),
            }
        };
        on_pool(self.threads, work).flatten().map_err(Error)
    }
}

impl Output {
    /// The text of `results.json`.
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
