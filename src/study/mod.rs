//! One study on disk: its script and settings in, its output folder, cache and shards out.

mod api;
mod cache;
pub(crate) mod changes;
mod disk;
mod folder;
mod layouts;
mod paths;
mod progress;
mod results;
mod settings;
pub(crate) mod shards;
mod surroundings;
mod tolerance;
mod warnings;
mod whole;
mod writing;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use api::{Error, Output, Study};
use cache::Cache;
pub(crate) use disk::{Disk, read_data, read_script};
pub(crate) use folder::{Finding, Leeway, audit, has_unedited_results, publish};
pub(crate) use layouts::adopt_layout;
pub(crate) use paths::{as_the_user_knows_it, link_out_of};
pub(crate) use progress::Progress;
pub(crate) use results::{RESULTS, changed_since, read_results, stored_request};
pub(crate) use settings::{Settings, Slurm, is_litter};
use surroundings::Surroundings;
pub(crate) use tolerance::{adopt_rounding_errors, adopt_what_holds, moves_little};
pub(crate) use warnings::changed_warnings;
pub(crate) use whole::whole_values;
pub(crate) use writing::{folder_of, sweep, write_whole};

use crate::check::program::{Program, Stage};
use crate::diagnostic::{Diagnostic, Source};
use crate::eval::{self, Evaluated, Share};
use crate::report::{self, Caveat, Findings, Rendered};
use crate::stats::numeric::SearchProbe;
use crate::value::Value;
use crate::{check, limits};

/// What to run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Request {
    pub(crate) script: PathBuf,
    /// Parameters, with their values as typed.
    pub(crate) set: Vec<(String, String)>,
    pub(crate) seed: Option<u64>,
}

/// How to run it. None of this changes a result.
#[derive(Clone, Copy, Default)]
pub(crate) struct Resources<'a> {
    /// The output folder whose cache to use.
    pub(crate) cache_in: Option<&'a Path>,
    pub(crate) shows_progress: bool,
}

/// A script that has been read and checked. Each stage adds its messages, and gives `None` after an error.
pub(crate) struct Job {
    pub(crate) request: Request,
    pub(crate) sources: Vec<Source>,
    pub(crate) messages: Vec<Diagnostic>,
    /// Every file that the study has tried to read.
    pub(crate) inputs: Vec<PathBuf>,
    pub(crate) settings: Settings,
    /// The warnings about results so far, which stay when the messages have been shown.
    caveats: Vec<Caveat>,
    program: Option<Program>,
}

/// A finished run.
pub(crate) struct Run {
    pub(crate) results: serde_json::Value,
    /// With `results.json` among its files.
    pub(crate) rendered: Rendered,
    pub(crate) unmet: Vec<Diagnostic>,
    /// Every top-level binding.
    pub(crate) values: Vec<(String, Value)>,
}

/// The hash of each file, by its path from the script's folder.
pub(crate) type Hashes = std::collections::BTreeMap<String, String>;

impl Job {
    pub(crate) fn open(request: &Request) -> Self {
        let disk = Disk::default();
        let check::Analysis { sources, mut program, problems: mut messages, .. } =
            check::analyse(&request.script, &request.set, &disk);
        let mut inputs = disk.into_touched();
        let settings = Settings::find(&request.script, &mut inputs).unwrap_or_else(|message| {
            messages.push(Diagnostic::general(message));
            program = None;
            Settings::default()
        });
        if let (Some(program), Some(seed)) = (&mut program, request.seed) {
            program.seed = seed;
        }
        let caveats = warnings::caveats(&messages, &sources);
        Self { request: request.clone(), sources, messages, inputs, settings, caveats, program }
    }

    pub(crate) fn is_sound(&self) -> bool {
        self.program.is_some()
    }

    /// The warnings about results that the script does not accept.
    pub(crate) fn open_caveats(&self) -> impl Iterator<Item = &Caveat> {
        self.caveats.iter().filter(|caveat| !caveat.doubt.is_accepted)
    }

    pub(crate) fn simulates(&self) -> bool {
        self.program
            .iter()
            .flat_map(|program| &program.globals)
            .any(|global| global.stage.is_some())
    }

    /// The rounds in which shards run, in order.
    pub(crate) fn stages(&self) -> Vec<Stage> {
        let early = self.program.as_ref().map_or(0, |program| program.early_stages);
        (1..=early).map(Stage::Early).chain([Stage::Last]).collect()
    }

    fn evaluate(&mut self, share: &Share, resources: Resources) -> Option<(Evaluated, Hashes)> {
        let program = self.program.as_ref()?;
        let world = Surroundings::new(
            &self.sources,
            resources.cache_in.map(Cache::within),
            resources.shows_progress,
        );
        let (evaluated, messages) = eval::evaluate(program, &world, share);
        self.caveats.extend(warnings::caveats(&messages, &self.sources));
        self.messages.extend(messages);
        let data = world.finish(&mut self.inputs, &mut self.messages);
        evaluated.map_err(|error| self.messages.push(*error)).ok().zip(data)
    }

    /// Computes and renders everything, and writes nothing but the cache.
    pub(crate) fn run(&mut self, share: &Share, resources: Resources) -> Option<Run> {
        let (evaluated, data) = self.evaluate(share, resources)?;
        let _progress = Progress::begin("laying out the report", resources.shows_progress);
        self.render(evaluated, &data).map_err(|error| self.messages.push(*error)).ok()
    }

    /// Runs the whole study without the cache, on threads whose searches have this probe.
    pub(crate) fn run_probed(&mut self, probe: &Arc<SearchProbe>) -> Result<Option<Run>, String> {
        let (probe, threads) = (Arc::clone(probe), rayon::current_num_threads());
        let resources = Resources { cache_in: None, shows_progress: true };
        on_new_threads(threads, move || probe.attach(), || self.run(&Share::All, resources))
    }

    fn render(&self, evaluated: Evaluated, data: &Hashes) -> Result<Run, Box<Diagnostic>> {
        let program = self.program.as_ref().expect("only a sound script is evaluated");
        let findings = Findings {
            study: &self.request.script.file_stem().unwrap_or_default().to_string_lossy(),
            report: evaluated.report.as_ref(),
            values: &evaluated.values,
            references: &evaluated.references,
            caveats: self.open_caveats().collect(),
            style: &self.settings.style,
            templates: &self.settings.templates,
        };
        let mut rendered = report::render(&findings).map_err(|error| {
            let binding =
                program.globals.iter().find(|global| Some(&global.name) == error.binding.as_ref());
            let item = error
                .item
                .zip(program.report.as_ref())
                .and_then(|(item, report)| report.1.get(item));
            let span = binding.map(|global| global.span).or(item.map(|item| item.1.node.span));
            Diagnostic { span, ..Diagnostic::general(error.message) }
        })?;
        let results = results::document(self, program, &evaluated.values, data);
        rendered.files.insert(RESULTS.to_owned(), format!("{results:#}\n").into());
        Ok(Run { results, rendered, unmet: evaluated.unmet, values: evaluated.values })
    }

    /// The hash of each script file.
    fn script_hashes(&self) -> Hashes {
        let files = self.sources.iter().filter(|source| source.is_file);
        files
            .map(|source| {
                (
                    paths::name_from(&self.request.script, &source.path),
                    disk::text_hash(source.text.as_bytes()),
                )
            })
            .collect()
    }
}

/// Does `work` on a pool of its own, whose stacks are deep enough for any script within the limits.
/// `threads` is 0 for one on each core.
pub(crate) fn on_pool<T: Send>(
    threads: usize,
    work: impl FnOnce() -> T + Send,
) -> Result<T, String> {
    on_new_threads(threads, || (), work)
}

/// [`on_pool`], where each thread first calls `prepare`.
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
