//! `verify` and `diff`.

use crate::common::{Folder, run_to_end};
use crate::support::{assert_says, output};

const STUDY: &str = r#"
param start = @1871
y = sample_data("Nile") |> window(start, @1970)
level = mean(load("y.csv"))
fit = breaks(y)
tests = for k in 0..1, m in [10, 20] { test = lobato_robinson(breaks(y, count: k), bandwidth: m) }
report "Nile" { fit }
"#;

fn study() -> Folder {
    let folder = Folder::new();
    folder.write("s.pipe", STUDY).write("y.csv", "year,y\n2001,1\n2002,3\n");
    folder.fracpipe(&["run", "s.pipe"]).expect(0);
    folder
}

fn commit(folder: &Folder) {
    for arguments in [&["init"][..], &["add", "."], &["commit", "--message", "Run the study"]] {
        let identity = [
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.com",
            "-c",
            "commit.gpgsign=false",
        ];
        run_to_end(
            std::process::Command::new("git")
                .current_dir(folder.path(""))
                .args(identity)
                .args(arguments),
        )
        .expect(0);
    }
}

#[test]
fn verify_names_what_no_longer_holds_and_writes_nothing() {
    let folder = study();
    assert_says(&folder.fracpipe(&["verify", "s.pipe"]).expect(0).stdout, &["All stored results"]);
    folder.write("y.csv", "year,y\n2001,1\n2002,4\n");
    let before = output(&folder.path(""));
    assert_says(
        &folder.fracpipe(&["verify", "s.pipe"]).expect(1).stdout,
        &["level: 2 -> 2.5", "data file y.csv changed"],
    );
    assert_eq!(output(&folder.path("")), before);
}

#[test]
fn verify_uses_the_parameters_of_the_stored_run() {
    let folder = study();
    folder.fracpipe(&["run", "s.pipe", "--set", "start=@1900"]).expect(0);
    folder.fracpipe(&["verify", "s.pipe"]).expect(0);
    folder.fracpipe(&["verify", "s.pipe", "--set", "start=@1871"]).expect(1);
}

#[test]
fn verify_allows_a_last_digit_but_not_an_edit() {
    let folder = study();
    let stored = folder.read("results/s/results.json");
    for (level, status) in [("2.00000000001", 0), ("2.0001", 1)] {
        folder.write(
            "results/s/results.json",
            stored.replace("\"level\": 2,", &format!("\"level\": {level},")),
        );
        folder.fracpipe(&["verify", "s.pipe"]).expect(status);
    }
    folder.write("results/s/results.json", &stored).write("results/s/report.md", "Better results");
    assert_says(
        &folder.fracpipe(&["verify", "s.pipe"]).expect(1).stdout,
        &["Edited by hand", "report.md"],
    );
    folder.write("results/s/results.json", &stored[..99]);
    assert_says(&folder.fracpipe(&["verify", "s.pipe"]).expect(2).stderr, &["is damaged"]);
}

#[test]
fn diff_goes_down_to_the_cell_and_calls_out_dates_and_significance() {
    let folder = study();
    assert_says(
        &folder.fracpipe(&["diff", "s.pipe"]).expect(2).stderr,
        &["not in a git repository"],
    );
    commit(&folder);
    assert_says(&folder.fracpipe(&["diff", "s.pipe"]).expect(0).stdout, &["No result changed"]);

    folder.write("s.pipe", STUDY.replace("@1871", "@1900"));
    assert_says(
        &folder.fracpipe(&["diff", "s.pipe"]).expect(0).stderr,
        &["`s.pipe` has changed since the last run"],
    );
    folder.fracpipe(&["run", "s.pipe"]).expect(0);
    let uncommitted = folder.fracpipe(&["diff", "s.pipe"]).expect(0).stdout;
    let parts = [
        "fit.dates: [1898] -> ",
        "break date changed",
        "tests[k: 0, m: 20].test.p_value",
        "significance changed",
        "parameter start: 1871 -> 1900",
        "script s.pipe changed",
    ];
    assert_says(&uncommitted, &parts);

    commit(&folder);
    assert_says(&folder.fracpipe(&["diff", "s.pipe", "HEAD~", "HEAD"]).expect(0).stdout, &parts);
    assert_says(
        &folder.fracpipe(&["diff", "s.pipe", "nowhere"]).expect(2).stderr,
        &["no revision `nowhere`"],
    );
}

#[test]
fn a_new_grid_value_shows_as_new_rows_only() {
    let folder = study();
    commit(&folder);
    folder
        .write("s.pipe", STUDY.replace("[10, 20]", "[5, 10, 20]"))
        .fracpipe(&["run", "s.pipe"])
        .expect(0);
    let said = folder.fracpipe(&["diff", "s.pipe"]).expect(0).stdout;
    assert_says(
        &said,
        &["tests[k: 0, m: 5]: added", "tests[k: 1, m: 5]: added", "2 values changed"],
    );
}
