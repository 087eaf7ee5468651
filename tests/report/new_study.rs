//! A study from `fracpipe new` survives git, whatever its formats and names.

use std::fs;

use crate::common::{Folder, all_files};
use crate::support::{assert_has, output_of};

/// A new study in `study/`, whose scripts have these names and write every format.
fn committed_and_cloned(scripts: &[&str], ignore_rules: Option<&str>) -> Folder {
    let folder = Folder::new();
    folder.fracpipe(&["new", "study"]).expect(0);
    let formats = r#"formats = ["tex", "md", "html", "csv", "qmd", "docx", "pdf"]"#;
    folder.write("study/fracpipe.toml", format!("[style]\n{formats}"));
    ignore_rules.into_iter().for_each(|rules| _ = folder.write("study/.gitignore", rules));
    folder.write("study/beside.csv", "year,y\n2001,1\n2002,3\n");
    folder.write("study/data/model.out", "year,y\r\n2001,1\r\n2002,3\r\n");
    let script = r#"both = export(load("beside.csv") + load("data/model.out"))
        flow = plot(sample_data("Nile"))
        fit = table(kpss(sample_data("Nile")))
        report "R" { flow }"#;
    for name in scripts.iter().map(|name| format!("study/{name}.pipe")) {
        folder.write(&name, script).fracpipe(&["run", &name]).expect(0);
        folder.write(&name.replace("study/", "study/results/").replace(".pipe", "/report.pdf"), "");
    }
    // Git converts line ends in this way on Windows.
    let settings = [
        "core.autocrlf=true",
        "user.name=test",
        "user.email=test@example.com",
        "commit.gpgsign=false",
    ];
    for command in
        ["-C study init", "-C study add .", "-C study commit -m Run", "clone study clone"]
    {
        let settings = settings.iter().flat_map(|setting| ["-c", setting]);
        output_of(&folder, "git", &settings.chain(command.split(' ')).collect::<Vec<_>>());
    }
    folder
}

#[test]
fn a_fresh_clone_has_every_file_unchanged_and_verifies() {
    let scripts = ["flows", "shards", "prices.log"];
    let folder = committed_and_cloned(&scripts, None);
    for path in all_files(&folder.path("study")) {
        let name = path.strip_prefix(folder.path("study")).unwrap().to_str().unwrap();
        let cloned = fs::read(folder.path("clone").join(name)).ok();
        if name.contains(".cache") || name.ends_with("report.pdf") {
            assert!(cloned.is_none(), "{name} is committed");
        } else if !name.starts_with(".git/") {
            assert!(cloned == fs::read(&path).ok(), "{name} is lost or changed");
        }
    }
    for name in scripts {
        folder.fracpipe(&["verify", &format!("clone/{name}.pipe")]).expect(0);
    }
}

#[test]
fn verify_names_the_released_rule_that_keeps_figures_out_of_git() {
    let folder = committed_and_cloned(&["flows"], Some(".cache/\nresults/**/*.pdf\n"));
    let said = folder.fracpipe(&["verify", "clone/flows.pipe"]).expect(1).stdout;
    assert_has(&said, "Missing:\n  figures/flow.pdf\n  The line `results/**/*.pdf` in");
    assert_has(&said, "1 missing file");
}
