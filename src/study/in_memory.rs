//! Tests that a whole study (a script with its inputs) runs without a disk or a real clock.
//!
//! A study reads files, environment variables and the time only through the trait [`World`]. Here
//! that is a fake, in which the script, its import, the settings, a template and the data file
//! exist only in a map.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use super::world::World;
use super::{Error, Output, Study};

/// `level` is the mean of the prices, 3. `draws` has a row for each `n`, which summarises the 300
/// replications (`reps`) of `average`.
const SCRIPT: &str = r#"import "parts.pipe"
seed 7
level = mean(load("data/prices.csv"))
doubled = twice(level)
draws = simulate 300 for n in [5, 20] { average = mean(uniform(n)) }
report "Prices" {
  "The level is {{ level }}."
}
"#;

/// The path and text of each file. The settings in `fracpipe.toml` name the folder `house`, whose
/// `report.md` replaces the built-in template of the Markdown report.
const FILES: [(&str, &str); 5] = [
    ("/nowhere/study.pipe", SCRIPT),
    ("/nowhere/parts.pipe", "fn twice(x) = 2 * x\n"),
    ("/nowhere/data/prices.csv", "date,price\n2020-01,1\n2020-02,2\n2020-03,6\n"),
    ("/nowhere/fracpipe.toml", "[style]\ntemplates = \"house\"\n"),
    ("/nowhere/house/report.md", "The house template.\n"),
];

/// Files in a map, with no links, and a clock that advances by `tick` whenever it is read.
struct MemoryWorld {
    files: BTreeMap<&'static Path, &'static str>,
    tick: Duration,
    clock_readings: AtomicU32,
}

impl MemoryWorld {
    fn new(tick: Duration) -> Self {
        let files = FILES.into_iter().map(|(path, text)| (Path::new(path), text)).collect();
        Self { files, tick, clock_readings: AtomicU32::new(0) }
    }
}

impl World for MemoryWorld {
    fn read(&self, path: &Path, _limit: u64) -> Result<Vec<u8>, String> {
        let text = self.files.get(path).ok_or("there is no such file")?;
        Ok(text.as_bytes().to_vec())
    }

    fn list(&self, folder: &Path, limit: usize) -> io::Result<Vec<OsString>> {
        let inside = self.files.keys().filter(|path| path.parent() == Some(folder));
        Ok(inside.filter_map(|path| path.file_name()).take(limit).map(Into::into).collect())
    }

    fn exists(&self, path: &Path) -> bool {
        self.files.keys().any(|file| file.starts_with(path))
    }

    fn is_file(&self, path: &Path) -> bool {
        self.files.contains_key(path)
    }

    fn is_symlink(&self, _: &Path) -> bool {
        false
    }

    fn canonical(&self, path: &Path) -> io::Result<PathBuf> {
        if self.exists(path) { self.absolute(path) } else { Err(io::ErrorKind::NotFound.into()) }
    }

    fn absolute(&self, path: &Path) -> io::Result<PathBuf> {
        Ok(path.to_owned())
    }

    fn variable(&self, _: &str) -> Option<OsString> {
        None
    }

    fn now(&self) -> Duration {
        self.tick * self.clock_readings.fetch_add(1, Ordering::Relaxed)
    }
}

fn run(world: &Arc<MemoryWorld>) -> Result<Output, Error> {
    Study::new("/nowhere/study.pipe").threads(2).run_in(world.clone())
}

#[test]
fn a_study_takes_its_files_and_its_clock_from_the_world() {
    let world = Arc::new(MemoryWorld::new(Duration::from_millis(1)));
    let output = run(&world).unwrap();
    let results: serde_json::Value = serde_json::from_str(output.results_json()).unwrap();
    assert_eq!(results["values"]["doubled"], 6);
    assert_eq!(results["values"]["draws"][1]["average"]["reps"], 300);
    // Under `inputs`, the results hold the hash of each file that was read.
    assert!(results["inputs"]["scripts"]["parts.pipe"].is_string());
    assert!(results["inputs"]["data"]["data/prices.csv"].is_string());
    assert!(output.files().any(|file| file == ("report.md", b"The house template.\n".as_slice())));
    assert!(world.clock_readings.load(Ordering::Relaxed) > 0);
}

#[test]
fn no_result_depends_on_the_speed_of_the_clock() {
    let [stopped, racing] = [Duration::ZERO, Duration::from_secs(3600)]
        .map(|tick| run(&Arc::new(MemoryWorld::new(tick))).unwrap());
    assert!(stopped.files().eq(racing.files()));
}

#[test]
fn the_hint_for_a_missing_file_comes_from_the_world() {
    let mut world = MemoryWorld::new(Duration::ZERO);
    let prices = world.files.remove(Path::new("/nowhere/data/prices.csv")).unwrap();
    world.files.insert(Path::new("/nowhere/data/price.csv"), prices);
    let message = run(&Arc::new(world)).unwrap_err().to_string();
    assert!(message.contains("did you mean `price.csv`?"), "{message}");
}
