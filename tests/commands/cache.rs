//! The cache goes by content, survives damage, and lets a killed run resume.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::SystemTime;

use crate::common::{Folder, all_files};
use crate::support::{Background, SIMULATION, output, simulation, wait_until};

/// Each cached result, with the time at which it was written.
fn cached(folder: &Folder) -> BTreeMap<PathBuf, SystemTime> {
    let results = all_files(&folder.path("out/.cache"))
        .into_iter()
        .filter(|path| path.file_name().unwrap().len() == 64);
    results.map(|path| (path.clone(), path.metadata().unwrap().modified().unwrap())).collect()
}

fn assert_equals_a_fresh_run(folder: &Folder, arguments: &[&str]) {
    folder
        .fracpipe(&[&["run", "s.pipe", "--out", "fresh", "--no-cache"], arguments].concat())
        .expect(0);
    assert_eq!(output(&folder.path("out")), output(&folder.path("fresh")));
}

#[test]
fn editing_a_caption_or_a_comment_reruns_no_simulation() {
    let folder = simulation();
    let first = folder.run(SIMULATION).expect(0).stderr;
    let before = cached(&folder);
    // Each simulation has its cells, and the list of its grids.
    assert_eq!(before.len(), 4);
    let edited = SIMULATION
        .replace("\"Rates\"", "\"Rejection rates\"")
        .replace("seed 5", "# A note.\nseed 5\nextra = 1");
    let second = folder.write("y.csv", folder.read("y.csv")).run(&edited).expect(0).stderr;
    assert_eq!(cached(&folder), before);
    assert_equals_a_fresh_run(&folder, &[]);
    // The warning about failed replications comes again, at the line where the call now stands.
    assert!(first.contains("s.pipe:11:") && second.contains("s.pipe:13:"), "{first}{second}");
}

#[test]
fn editing_one_data_cell_reruns_what_used_it() {
    // A file that the simulation reads itself belongs to its cells, and not to its design.
    let inside = SIMULATION.replace("y = scale *", "y = mean(load(\"y.csv\")) *");
    for (script, files) in [(SIMULATION.to_owned(), 6), (inside, 5)] {
        let folder = simulation();
        folder.run(&script).expect(0);
        let modified = folder.path("y.csv").metadata().unwrap().modified().unwrap();
        folder.write("y.csv", "year,y\n2001,1\n2002,4\n");
        fs::File::options()
            .write(true)
            .open(folder.path("y.csv"))
            .unwrap()
            .set_modified(modified)
            .unwrap();
        folder.run(&script).expect(0);
        assert_eq!(cached(&folder).len(), files);
        assert_equals_a_fresh_run(&folder, &[]);
    }
}

#[test]
fn whatever_a_result_depends_on_is_in_its_key() {
    let folder = simulation();
    folder.run(SIMULATION).expect(0);
    for (old, new) in [
        ("seed 5", "seed 6"),
        ("= 90", "= 91"),
        ("0.05", "0.2"),
        ("48", "40"),
        ("null", "zero"),
        ("middle = median(size[n: 32].root)", "middle = median(size[n: 32].beyond)"),
    ] {
        folder.run(&SIMULATION.replace(old, new)).expect(0);
        assert_equals_a_fresh_run(&folder, &[]);
    }
}

#[test]
fn a_damaged_cache_is_rebuilt() {
    let folder = simulation();
    folder.run(SIMULATION).expect(0);
    let damages: [fn(&mut Vec<u8>); 3] =
        [|bytes| bytes.clear(), |bytes| bytes.truncate(50), |bytes| bytes[60] ^= 1];
    for damage in damages {
        for path in cached(&folder).keys() {
            let mut bytes = fs::read(path).unwrap();
            damage(&mut bytes);
            fs::write(path, bytes).unwrap();
        }
        folder.run(SIMULATION).expect(0);
        assert_equals_a_fresh_run(&folder, &[]);
    }
}

#[test]
fn a_killed_run_resumes_and_gives_the_same_bytes() {
    // The work doubles until this machine needs long enough for it to be killed halfway.
    for reps in (10..24).map(|power| format!("reps={}", 1 << power)) {
        let folder = Folder::new();
        folder.write(
            "s.pipe",
            "param reps = 2\ns = simulate reps { x = mean(arfima(2048, d: 0.3)) }\nq = median(s.x)",
        );
        let run = ["run", "s.pipe", "--out", "out", "--set", &reps];
        let running = Background(
            folder
                .command(&run)
                .args(["--threads", "1"])
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        );
        wait_until("some work is saved", || !cached(&folder).is_empty());
        drop(running);
        if folder.fracpipe(&run).expect(0).stderr.contains("resuming after") {
            return assert_equals_a_fresh_run(&folder, &["--set", &reps]);
        }
    }
    panic!("no run resumed");
}

#[test]
fn a_path_stays_relative_to_the_script_that_wrote_it() {
    let folder = Folder::new();
    folder.write("lib/a.pipe", "plans = for i in [1] { file = \"d.csv\" }");
    folder
        .write("lib/d.csv", "year,v\n2000,1\n2001,3\n")
        .write("d.csv", "year,v\n2000,7\n2001,9\n");
    let script =
        "import \"lib/a.pipe\"\nm = for f in [plans[1].file, \"d.csv\"] { m = mean(load(f)) }.m";
    for _ in 0..2 {
        let mut run = folder.write("s.pipe", script).command(&["run", "s.pipe", "--out", "out"]);
        crate::common::run_to_end(run.env("FRACPIPE_CACHE_ALL", "1")).expect(0);
        assert_eq!(folder.results("out")["values"]["m"], serde_json::json!([2, 8]));
    }
}
