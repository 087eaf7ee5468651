//! Symbolic links: a colleague's cannot write, delete or include outside the study, and the user's own work.

use std::fs;

use crate::common::{Folder, all_files};
use crate::support::{SIMULATION, TABLE, assert_says, link, output};

#[test]
fn no_link_in_the_output_leads_a_write_elsewhere() {
    for (name, target, status) in [
        ("results", "../mine/results", 2),
        ("results/s", "../../mine/results/s", 2),
        ("results/s", "../../mine/nothing", 2),
        ("results/s/tables", "../../../mine/results/s/tables", 2),
        ("results/s/results.json", "../../../mine/results/s/results.json", 2),
        ("results/s/.fracpipe-files", "../../../mine/results/s/.fracpipe-files", 0),
        ("results/s/.cache", "../../../mine/results/s", 0),
        ("results/s/.cache/lock", "../../../../mine/nothing", 0),
        ("results/s/.cache/.gitignore", "../../../../mine/nothing", 0),
        ("results/s/shards", "../../../mine/results/s", 0),
        ("results", ".", 0),
    ] {
        let folder = Folder::new();
        folder.write("mine/s.pipe", TABLE).fracpipe(&["run", "mine/s.pipe"]).expect(0);
        folder.write("mine/results/s/.fracpipe-tmp-mine", "");
        let before = output(&folder.path("mine"));
        folder.write("theirs/s.pipe", SIMULATION).write("theirs/y.csv", "year,y\n2001,1\n2002,3\n");
        link(&folder, &format!("theirs/{name}"), target);
        folder.fracpipe(&["run", "theirs/s.pipe"]).expect(status);
        folder.fracpipe(&["run", "theirs/s.pipe", "--shard", "1/1"]);
        folder.fracpipe(&["merge", "theirs/s.pipe"]);
        assert_eq!(output(&folder.path("mine")), before, "{name}");
    }
}

#[test]
fn the_users_own_links_are_followed() {
    let folder = Folder::new();
    folder.write("disk/study/s.pipe", TABLE).write("scratch/.keep", "");
    link(&folder, "home", "disk");
    folder.fracpipe(&["run", "home/study/s.pipe"]).expect(0);
    link(&folder, "disk/study/out", "../../scratch");
    folder.fracpipe(&["run", "home/study/s.pipe", "--out", "home/study/out"]).expect(0);
    assert_eq!(folder.results("scratch"), folder.results("disk/study/results/s"));
}

#[test]
fn a_template_includes_nothing_through_a_link_out_of_the_study() {
    let study = |templates: &str, links: &[(&str, &str)]| {
        let folder = Folder::new();
        folder.write("private/report.md", "SECRET").write("study/s.pipe", TABLE);
        folder
            .write("study/own.md", "OWN")
            .write("study/t/table.md", "{% include \"x\" ignore missing %}");
        folder.write("study/fracpipe.toml", format!("[style]\ntemplates = \"{templates}\""));
        links.iter().for_each(|(name, target)| link(&folder, name, target));
        let ran = folder.fracpipe(&["run", "study/s.pipe"]);
        (ran, output(&folder.path("study/results")).into_values().collect::<String>())
    };
    for (templates, name, target) in [
        ("t", "study/t/report.md", "../../private/report.md"),
        ("t", "study/t/x", "../../private/report.md"),
        ("linked", "study/linked", "../private"),
        ("linked/", "study/linked", "../private"),
        ("up/private/.", "study/up", ".."),
    ] {
        let (ran, written) = study(templates, &[(name, target)]);
        assert_says(&ran.expect(2).stderr, &["is a link out of the study"]);
        assert_eq!(written, "");
    }
    assert_says(&study("t", &[("study/t/report.md", "../own.md")]).1, &["OWN"]);
    study("t", &[("study/t/unused", "../../private/report.md")]).0.expect(0);
}

#[test]
fn data_behind_a_linked_library_go_by_their_real_path() {
    let folder = Folder::new();
    folder.write("shared/lib/common.pipe", "y = load(\"../data/d.csv\")");
    folder.write("shared/data/d.csv", "year,v\n2000,1\n2001,2\n");
    folder.write("study/data/d.csv", "year,v\n2000,7\n2001,8\n");
    let script = "import \"lib/common.pipe\"\nz = load(\"data/d.csv\")\n\
                  size = simulate 40 { x = mean(y) + mean(z) + mean(arfima(20)) }";
    folder.write("study/s.pipe", script);
    link(&folder, "study/lib", "../shared/lib");
    link(&folder, "elsewhere/deep/alias", "../../study");
    folder.fracpipe(&["run", "study/s.pipe", "--shard", "1/2"]).expect(0);
    folder.fracpipe(&["run", "elsewhere/deep/alias/s.pipe", "--shard", "2/2"]).expect(0);
    folder.fracpipe(&["merge", folder.path("study/s.pipe").to_str().unwrap()]).expect(0);
    let results = folder.results("study/results/s");
    let names: Vec<_> = results["inputs"]["data"].as_object().unwrap().keys().collect();
    assert_eq!(names, ["../shared/data/d.csv", "data/d.csv"]);

    fs::write(&all_files(&folder.path("shared/data"))[0], "year,v\n2000,1\n2001,3\n").unwrap();
    assert_says(&folder.fracpipe(&["merge", "study/s.pipe"]).expect(2).stderr, &["other data"]);
}
