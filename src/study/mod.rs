//! Takes a *study* (a script with its imports, settings and data) from its files to its output.
//!
//! The commands and the public [`Study`] both use a [`Job`], which has `check` turn the script into
//! a program, `eval` run the program, and `report` render the values. The values are recorded in
//! `results.json`, which the command `verify` compares with a new run. A *shard* is one machine's
//! part of the replications of the study's simulations.
//!
//! Everything that a job reads comes through the trait [`World`], which `disk` implements for the
//! real machine. Only these other modules use the machine directly, as a test in
//! `tests/conventions/outside_world.rs` checks:
//!
//! - `folder` writes the output folder, and reads it back for `verify`.
//! - `cache` keeps results that were slow to compute, for later runs to reuse.
//! - `shards::file` and `shards::submission` write and read the files of a run that is split into
//!   shards.
//! - `writing` has the safe ways to write a file that those use.
//! - `progress` draws and times the progress line on a terminal.

mod api;
mod cache;
pub(crate) mod changes;
mod disk;
mod environment;
mod exact_json;
mod folder;
mod from_warnings;
mod hashing;
#[cfg(test)]
mod in_memory;
mod layouts;
mod paths;
mod progress;
mod results;
mod settings;
pub(crate) mod shards;
mod tolerance;
mod warnings;
mod world;
mod writing;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use api::{Error, Output, Study};
use cache::Cache;
pub(crate) use disk::{
    Disk, absolute_by_user_folders, changed_since, link_out_of, read_data, read_script,
};
use environment::StudyEnvironment;
pub(crate) use exact_json::values_as_exact_json;
pub(crate) use folder::{AuditTolerance, FileFinding, audit, has_unedited_results, publish};
pub(crate) use from_warnings::adopt_from_warnings;
pub(crate) use layouts::adopt_layout;
pub(crate) use paths::folder_of;
pub(crate) use progress::Progress;
pub(crate) use results::{RESULTS, read_results, stored_request};
pub(crate) use settings::{Settings, Slurm, is_hidden_or_backup};
pub(crate) use tolerance::{adopt_rounding_errors, adopt_what_holds, moves_little};
pub(crate) use warnings::changed_warnings;
use world::World;
pub(crate) use world::WorldFiles;
pub(crate) use writing::{remove_stale_temporaries, write_atomically};

use crate::check::program::{Program, ShardStage};
use crate::diagnostic::{Diagnostic, ScriptSource, WarningDetail};
use crate::eval::{self, Evaluated, ShardMode};
use crate::report::{self, Findings, Rendered, ReportedWarning};
use crate::stats::numeric::SearchProbe;
use crate::value::Value;
use crate::{check, limits};

/// Which script to run, with which parameters and seed, and how much to say of its warnings.
#[derive(Clone, Debug, Default)]
pub(crate) struct StudyRequest {
    pub(crate) script: PathBuf,
    /// The name of each script parameter that the option `--set` replaces, with its value as typed.
    pub(crate) set: Vec<(String, String)>,
    /// The seed that replaces the script's, if `--seed` gives one.
    pub(crate) seed: Option<u64>,
    pub(crate) warning_detail: WarningDetail,
}

/// Whether a run uses a cache and shows its progress. Neither changes a result.
#[derive(Clone, Copy, Default)]
pub(crate) struct RunOptions<'a> {
    /// The output folder whose cache to use, or `None` for no cache.
    pub(crate) cache_in: Option<&'a Path>,
    pub(crate) shows_progress: bool,
}

/// A script that has been read and checked, and can be run. A method that fails adds its error to
/// `messages`, and gives `None`.
pub(crate) struct Job {
    /// Where the job reads its files and the clock.
    world: Arc<dyn World>,
    pub(crate) request: StudyRequest,
    /// The texts that messages point into: the main script first, then its imports and the values
    /// of `--set`.
    pub(crate) sources: Vec<ScriptSource>,
    /// The errors, warnings and notes that have not been shown yet.
    pub(crate) messages: Vec<Diagnostic>,
    /// Every file that the study has tried to read, which `run --watch` watches.
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) settings: Settings,
    /// The warnings about results so far. They are kept for the report after `messages` has been
    /// shown and emptied.
    caveats: Vec<ReportedWarning>,
    /// The checked program, or `None` if the script or the settings have an error.
    program: Option<Program>,
}

/// A finished run.
pub(crate) struct FinishedRun {
    /// The contents of `results.json`.
    pub(crate) results: serde_json::Value,
    /// The output files, `results.json` included, and the text for the terminal.
    pub(crate) rendered: Rendered,
    /// An error for each `expect` statement (an assertion in the script) that does not hold.
    pub(crate) unmet: Vec<Diagnostic>,
    /// The name and value of every top-level variable of the script.
    pub(crate) values: Vec<(String, Value)>,
}

/// The hash of each file, by its path from the script's folder.
pub(crate) type Hashes = std::collections::BTreeMap<String, String>;

impl Job {
    /// Reads a script, its imports and its settings from `world`, and checks the script.
    fn open_in(world: Arc<dyn World>, request: &StudyRequest) -> Self {
        let files = WorldFiles::new(&*world);
        let check::Analysis { sources, mut program, problems: mut messages, .. } =
            check::analyse(&request.script, &request.set, &files);
        let mut inputs = files.into_requested_paths();
        let settings = Settings::find_in(&*world, &request.script, &mut inputs);
        let settings = settings.unwrap_or_else(|message| {
            messages.push(Diagnostic::general(message));
            program = None;
            Settings::default()
        });
        if let (Some(program), Some(seed)) = (&mut program, request.seed) {
            program.seed = seed;
        }
        let caveats = warnings::caveats(&messages, &sources);
        let request = request.clone();
        Self { world, request, sources, messages, inputs, settings, caveats, program }
    }

    /// Whether the script and its settings have no errors, so that the job can run.
    pub(crate) fn can_run(&self) -> bool {
        self.program.is_some()
    }

    /// The warnings about results, less those that the script silences with an `accept` statement.
    pub(crate) fn unaccepted_caveats(&self) -> impl Iterator<Item = &ReportedWarning> {
        self.caveats.iter().filter(|caveat| !caveat.doubt.is_accepted)
    }

    /// What the script computes from the field `.warnings` of its results.
    pub(crate) fn warning_flow(&self) -> check::WarningFlow {
        self.program.as_ref().map(check::WarningFlow::of).unwrap_or_default()
    }

    /// Whether the script has a simulation that shards can split.
    pub(crate) fn simulates(&self) -> bool {
        // `globals` are the top-level variables. One has a `stage`, a round in which shards compute
        // it, only if it simulates or a simulation needs it.
        self.program
            .iter()
            .flat_map(|program| &program.globals)
            .any(|global| global.stage.is_some())
    }

    /// The rounds in which shards run, in order. A simulation that another one uses runs in an
    /// earlier round. The `Early` rounds are numbered from 1.
    pub(crate) fn stages(&self) -> Vec<ShardStage> {
        let early = self.program.as_ref().map_or(0, |program| program.early_stages);
        (1..=early).map(ShardStage::Early).chain([ShardStage::Last]).collect()
    }

    /// Runs the program, and gives its values with the hashes of the data files that it read.
    /// `share` says which replications to compute: all, those of one shard, or none because
    /// finished shards supply their totals.
    fn evaluate(
        &mut self,
        share: &ShardMode,
        resources: RunOptions,
    ) -> Option<(Evaluated, Hashes)> {
        let program = self.program.as_ref()?;
        let cache = resources.cache_in.map(|output| Cache::within(output, &*self.world));
        let environment =
            StudyEnvironment::new(&*self.world, &self.sources, cache, resources.shows_progress);
        let (evaluated, messages) = eval::evaluate(program, &environment, share);
        self.caveats.extend(warnings::caveats(&messages, &self.sources));
        self.messages.extend(messages);
        // `finish` gives no hashes, and adds an error, if a data file changed during the run.
        let data = environment.finish(&mut self.inputs, &mut self.messages);
        evaluated.map_err(|error| self.messages.push(*error)).ok().zip(data)
    }

    /// Computes and renders everything, and writes nothing but the cache. `share` is as for
    /// `evaluate`.
    pub(crate) fn run(&mut self, share: &ShardMode, resources: RunOptions) -> Option<FinishedRun> {
        let (evaluated, data) = self.evaluate(share, resources)?;
        let _progress = Progress::begin("laying out the report", resources.shows_progress);
        self.render(evaluated, &data).map_err(|error| self.messages.push(*error)).ok()
    }

    /// Runs the whole study without the cache, on new threads to which `probe` is attached. The
    /// probe moves the result of each numerical search, such as a minimisation, by the search's
    /// precision, so that `verify` can see which numbers depend on that precision.
    pub(crate) fn run_probed(
        &mut self,
        probe: &Arc<SearchProbe>,
    ) -> Result<Option<FinishedRun>, String> {
        let (probe, threads) = (Arc::clone(probe), rayon::current_num_threads());
        let resources = RunOptions { cache_in: None, shows_progress: true };
        on_new_threads(threads, move || probe.attach(), || self.run(&ShardMode::All, resources))
    }

    /// Renders the output files, given the hashes of the `data` files. An error points at the
    /// top-level variable, or else at the item of the script's `report` block, that caused it.
    fn render(&self, evaluated: Evaluated, data: &Hashes) -> Result<FinishedRun, Box<Diagnostic>> {
        let program = self.program.as_ref().expect("only a sound script is evaluated");
        let findings = Findings {
            study: &self.request.script.file_stem().unwrap_or_default().to_string_lossy(),
            report: evaluated.report.as_ref(),
            values: &evaluated.values,
            references: &evaluated.references,
            caveats: self.unaccepted_caveats().collect(),
            style: &self.settings.style,
            templates: &self.settings.templates,
        };
        let mut rendered = report::render(&findings).map_err(|error| {
            let binding =
                program.globals.iter().find(|global| Some(&global.name) == error.binding.as_ref());
            let item = error
                .item
                .zip(program.report.as_ref())
                .and_then(|(index, report)| report.items.get(index));
            let span = binding.map(|global| global.span).or(item.map(|item| item.value.node.span));
            Diagnostic { span, ..Diagnostic::general(error.message) }
        })?;
        let results = results::document(self, program, &evaluated.values, data);
        rendered.files.insert(RESULTS.to_owned(), format!("{results:#}\n").into());
        Ok(FinishedRun { results, rendered, unmet: evaluated.unmet, values: evaluated.values })
    }

    /// The hash of each script file.
    fn script_hashes(&self) -> Hashes {
        let files = self.sources.iter().filter(|source| source.is_file);
        files
            .map(|source| {
                (
                    paths::relative_to_script(&*self.world, &self.request.script, &source.path),
                    hashing::text_hash(source.text.as_bytes()),
                )
            })
            .collect()
    }
}

/// Does `work` on a new thread pool, whose stacks suffice for the deepest nesting that a script may
/// have.
/// If `threads` is 0, the pool has one thread for each core.
pub(crate) fn on_thread_pool<T: Send>(
    threads: usize,
    work: impl FnOnce() -> T + Send,
) -> Result<T, String> {
    on_new_threads(threads, || (), work)
}

/// Does `work` on a new thread pool with deep stacks, in which each thread first calls `prepare`.
fn on_new_threads<T: Send>(
    threads: usize,
    prepare: impl Fn() + Send + Sync + 'static,
    work: impl FnOnce() -> T + Send,
) -> Result<T, String> {
    let pool = rayon::ThreadPoolBuilder::new()
        .start_handler(move |_| prepare())
        .num_threads(threads)
        .stack_size(limits::STACK_BYTES)
        .build();
    pool.map(|pool| pool.install(work)).map_err(|error| format!("cannot start threads: {error}"))
}
