//! A small study, and ways to look at what running it leaves.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Child;
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};

use crate::common::{Folder, all_files};

/// It has data, a parameter, draws that are kept, replications that fail, and a simulation that feeds another.
pub(crate) const SIMULATION: &str = r#"
seed 5
param reps = 90
param title = "Size"
scale = mean(load("y.csv"))
null = simulate reps { z = mean(arfima(8)) }
size = simulate reps for n in [32, 48] {
  y = scale * arfima(n)
  reject = lobato_robinson(y).p_value < 0.05
  beyond = mean(y) > quantile(null.z, 0.9)
  root = sqrt(2 + mean(y) * n / 8)
}
middle = median(size[n: 32].root)
size_table = table(size, rows: "n", cells: ["reject", "beyond"], caption: "Rates")
report "{{ title }}" { size_table }
"#;

/// Every file of its output depends on `k`.
pub(crate) const TABLE: &str =
    "param k = 1\ng = for i in 1..2 { v = i * k * 111 }\nt = table(g)\nreport \"R\" { t }\n";

pub(crate) fn simulation() -> Folder {
    let folder = Folder::new();
    folder.write("s.pipe", SIMULATION).write("y.csv", "year,y\n2001,1\n2002,3\n");
    folder
}

/// The files of an output folder that a user would commit.
pub(crate) fn output(folder: &Path) -> BTreeMap<String, String> {
    let named = all_files(folder)
        .into_iter()
        .map(|path| (path.strip_prefix(folder).unwrap().to_str().unwrap().to_owned(), path));
    let kept = named.filter(|(name, _)| !name.starts_with(".cache") && !name.starts_with("shards"));
    kept.map(|(name, path)| (name, fs::read_to_string(path).unwrap())).collect()
}

#[track_caller]
pub(crate) fn assert_says(text: &str, parts: &[&str]) {
    parts.iter().for_each(|part| assert!(text.contains(part), "`{part}` is not in:\n{text}"));
}

/// Makes `name` a symbolic link, as git would on checkout.
#[cfg(unix)]
pub(crate) fn link(folder: &Folder, name: &str, target: &str) {
    let path = folder.path(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::os::unix::fs::symlink(target, path).unwrap();
}

/// Has the output in `out` say that an earlier version wrote it.
pub(crate) fn backdate(folder: &Folder) {
    let now = folder.read("out/results.json");
    let then = now.replace(env!("CARGO_PKG_VERSION"), "0.0.1");
    let list = folder.read("out/.fracpipe-files").replace(&sha256(&now), &sha256(&then));
    folder.write("out/results.json", then).write("out/.fracpipe-files", list);
}

/// Has a shard file say that another version or build ran it.
pub(crate) fn remake_shard(path: &Path, version: &str, build: Option<&str>) {
    let mut file: serde_json::Value = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
    (file["shard"]["version"], file["shard"]["build"]) = (version.into(), build.into());
    file["sha256"] = sha256(&file["shard"].to_string()).into();
    fs::write(path, file.to_string()).unwrap();
}

/// Whether the cache in `out` holds a simulation, as it does after running one.
pub(crate) fn has_cached_in(folder: &Folder, out: &str) -> bool {
    all_files(&folder.path(out).join(".cache"))
        .iter()
        .any(|path| path.file_name().unwrap().len() == 64)
}

pub(crate) fn sha256(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

#[track_caller]
pub(crate) fn wait_until(what: &str, mut has_happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !has_happened() {
        assert!(start.elapsed() < Duration::from_secs(300), "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A process that is killed when the test ends, however it ends.
pub(crate) struct Background(pub(crate) Child);

impl Drop for Background {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
