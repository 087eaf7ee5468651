//! The output folder: the same bytes for the same inputs, and nobody's file is lost.

use crate::common::Folder;
use crate::support::{output, simulation};

const STUDY: &str = "g = for k in 1..2 { x = k / 3 }\nfirst = table(g)\nreport \"T\" { first }\n";

#[test]
fn the_same_inputs_give_the_same_bytes_anywhere() {
    let (here, there) = (simulation(), simulation());
    here.fracpipe(&["run", "s.pipe"]).expect(0);
    Folder::new()
        .fracpipe(&["run", there.path("s.pipe").to_str().unwrap(), "--threads", "3"])
        .expect(0);
    let files = output(&here.path("results/s"));
    assert_eq!(files, output(&there.path("results/s")));
    for name in [
        "report.md",
        "report.tex",
        "report.html",
        "results.json",
        "numbers.tex",
        "tables/size_table.csv",
    ] {
        assert!(files.contains_key(name), "{name}");
    }
}

#[test]
fn a_failed_run_leaves_the_last_output_whole() {
    let folder = Folder::new();
    folder.run(STUDY).expect(0);
    let before = output(&folder.path("out"));
    let changed = STUDY.replace("/ 3", "/ 7");
    folder.run(&format!("{changed}y = log(mean([0]))")).expect(2);
    folder.run(&format!("{changed}expect 1 == 2")).expect(1);
    assert_eq!(output(&folder.path("out")), before);
}

#[test]
fn stale_files_go_and_others_stay() {
    let folder = Folder::new();
    folder.run(STUDY).expect(0);
    folder.write("out/tables/mine.tex", "mine").run(&STUDY.replace("first", "second")).expect(0);
    assert!(
        !folder.path("out/tables/first.tex").exists()
            && folder.path("out/tables/second.tex").exists()
    );
    assert_eq!(folder.read("out/tables/mine.tex"), "mine");
}

#[test]
fn a_file_in_the_way_is_never_overwritten() {
    let folder = Folder::new();
    assert!(
        folder
            .write("out/report.tex", "my paper")
            .error(STUDY)
            .contains("fracpipe did not write it")
    );
    assert_eq!(output(&folder.path("out")).into_values().collect::<Vec<_>>(), ["my paper"]);
}

#[test]
fn a_generated_file_that_was_edited_is_kept() {
    let folder = Folder::new();
    folder.run(STUDY).expect(0);
    for (edit, kept) in [("my edit", "edited"), ("another", "edited2")] {
        let ran = folder.write("out/tables/first.tex", edit).run(STUDY).expect(0);
        assert!(ran.stderr.contains("edited by hand"));
        assert_eq!(folder.read(&format!("out/tables/first.tex.{kept}")), edit);
        assert!(folder.read("out/tables/first.tex").contains("toprule"));
    }
}

#[cfg(unix)]
#[test]
fn nothing_outside_the_output_folder_is_touched() {
    let folder = Folder::new();
    folder
        .write("elsewhere/notes.txt", "mine")
        .write("out/.fracpipe-files", format!("{}  ../elsewhere/notes.txt\n", "0".repeat(64)));
    std::os::unix::fs::symlink(folder.path("elsewhere"), folder.path("out/tables")).unwrap();
    assert!(folder.error(STUDY).contains("in the way"));
    folder.run("x = 1").expect(0);
    assert_eq!(output(&folder.path("elsewhere")).into_values().collect::<Vec<_>>(), ["mine"]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_on_standard_output_is_an_error() {
    let folder = Folder::new();
    folder.run(STUDY).expect(0);
    folder.write("y.csv", "year,y\n2001,1\n2002,3\n");
    for call in [
        "--help",
        "help",
        "completions bash",
        "inspect y.csv",
        "run s.pipe",
        "verify s.pipe --out out",
    ] {
        let full = std::fs::File::create("/dev/full").unwrap();
        let ran = crate::common::run_to_end(
            folder.command(&Vec::from_iter(call.split(' '))).stdout(full),
        );
        assert!(ran.expect(2).stderr.contains("cannot write to standard output"), "{call}");
    }
    assert!(!folder.path("results/s/results.json").exists());
}

#[test]
fn a_file_that_no_template_uses_may_be_anything() {
    let folder = Folder::new();
    folder
        .write("fracpipe.toml", "[style]\ntemplates = \"t\"")
        .write("t/logo.png", b"\x89PNG\xff\0");
    folder.write("t/large.txt", "x".repeat(2 << 20)).run(STUDY).expect(0);
    let said = folder.write("t/report.md", "{% include \"logo.png\" %}").error(STUDY);
    assert!(said.contains("logo.png") && said.contains("not UTF-8"), "{said}");
}
