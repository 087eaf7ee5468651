//! The names of results in a manuscript, and the references of several studies in one.

use std::collections::HashSet;
use std::process::Command;

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::common::{Folder, root, run_to_end};
use crate::latex::{manuscript, typeset};
use crate::support::{assert_has, output_of, run, run_on_heads};

const BOTH: &str = "formats = [\"tex\", \"qmd\"]";
/// The first value of the column at index i is i + 1.
const FIRST_VALUES: &str = "g = for y in all { first = y[1] }";

/// The name and the value of each result in `numbers.tex` whose name starts so.
fn results(study: &Folder, start: &str) -> Vec<(String, String)> {
    let result = |line: &str| {
        let (name, rest) = line.strip_prefix("\\setresult{")?.split_once("}{")?;
        name.starts_with(start).then(|| (name.into(), rest.split("}{").next().unwrap().into()))
    };
    study.read("out/numbers.tex").lines().filter_map(result).collect()
}

fn groups() -> Folder {
    run_on_heads(BOTH, &["Age <25", "Age >25", "R&D", "a b", "ab"], FIRST_VALUES)
}

#[test]
fn results_whose_short_names_are_alike_get_names_that_differ() {
    let study = groups();
    let expected = [
        ("g[y:Age<25].first", "1"),
        ("g[y:Age>25].first", "2"),
        ("g[y:RD].first", "3"),
        ("g[y:R&D].first", "3"),
        ("g[y:ab](1).first", "4"),
        ("g[y:ab](2).first", "5"),
    ];
    assert_eq!(results(&study, "g"), expected.map(|(name, value)| (name.into(), value.into())));
    assert_has(&study.read("out/numbers.tex"), "% Several results would be called g[y:ab],");
    expected.iter().for_each(|(name, _)| assert_has(&study.read("out/numbers.lua"), name));
}

#[test]
fn each_result_of_random_keys_has_a_name_and_keeps_a_short_one_that_is_unique() {
    const PIECES: [&str; 10] = ["a", "b", " ", "<", ">", "%", ".", ".a", "(1)", "(2)"];
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(0);
    let mut key = |length| (0..length).map(|_| *PIECES.choose(random).unwrap()).collect::<String>();
    let mut keys: Vec<String> = (0..900).map(|index| key(1 + index % 4)).collect();
    keys.sort();
    keys.dedup();
    // Every third value is a map, so that paths of different depths are spelt alike too.
    let entry = |(index, key): (usize, &String)| match index % 3 {
        0 => (format!("\"{key}\": {{a: {index}}}"), format!("m.{key}.a")),
        _ => (format!("\"{key}\": {index}"), format!("m.{key}")),
    };
    let (entries, paths): (Vec<_>, Vec<_>) = keys.iter().enumerate().map(entry).unzip();
    let found = results(&run(&format!("m = {{{}}}", entries.join(", "))), "m");
    let names: HashSet<&String> = found.iter().map(|(name, _)| name).collect();
    let values: HashSet<&String> = found.iter().map(|(_, value)| value).collect();
    assert_eq!((names.len(), values.len()), (found.len(), keys.len()));
    let short: Vec<String> =
        paths.iter().map(|path| path.replace([' ', '<', '>', '%'], "")).collect();
    for (index, name) in short.iter().enumerate() {
        if short.iter().filter(|other| *other == name).count() == 1 {
            assert!(found.contains(&(name.clone(), index.to_string())), "{name}");
        }
    }
}

#[test]
fn rows_of_series_without_labels_are_numbered_and_a_long_list_is_named() {
    let study = run("g = for y in [series([1, 2]), series([3, 4])] { first = y[1] }\nlong = 1..51");
    assert_eq!(results(&study, "g").len(), 2);
    assert_has(&study.read("out/numbers.tex"), "% long is left out");
}

#[test]
#[ignore = "needs pdflatex and pandoc"]
fn latex_and_pandoc_find_a_result_by_its_full_name() {
    let study = groups();
    let names = [r#""Age <25"]"#, r#""Age >25"]"#, r#""R&D"]"#, "RD]", r#""ab"](2)"#];
    let body = names.map(|name| format!("\\result{{g[y: {name}.first}}")).join(", ");
    study.write("paper.tex", manuscript(r"\input{out/numbers}", &format!("\\section{{{body}}}")));
    assert_has(&typeset(&study, "paper"), "1, 2, 3, 3, 5");
    study.write("paper.md", names.map(|name| format!("`g[y: {name}.first`{{.result}}")).join(", "));
    let arguments = ["-L", "out/numbers.lua", "paper.md", "-t", "plain"];
    assert_eq!(output_of(&study, "pandoc", &arguments), "1, 2, 3, 3, 5");
}

/// Two studies that both cite the work on the KPSS test, and each cite others too.
fn two_studies() -> Folder {
    let folder = Folder::new();
    let shared = "test = kpss(sample_data(\"Nile\"))";
    for (name, more) in [
        ("a.pipe", "other = stability_test(arfima(64), arfima(64), reps: 19)"),
        ("b.pipe", "other = adf(sample_data(\"Nile\"))"),
    ] {
        folder.write(name, format!("{shared}\n{more}")).fracpipe(&["run", name]).expect(0);
    }
    folder
}

#[track_caller]
fn assert_lists_each_work_once(page: &str) {
    for author in ["Kwiatkowski", "Dickey", "MacKinnon", "Lazarová"] {
        assert_eq!(page.matches(author).count(), 1, "{author} in {page}");
    }
    assert_has(page, "Štěpána");
    assert_has(page, "Economics and Political Science");
}

const BIBLIOGRAPHY: &str = r"\bibliography{results/a/references,results/b/references}";

#[test]
#[ignore = "needs pdflatex"]
fn bibtex_reads_the_references_of_two_studies_and_the_authors() {
    let page = std::fs::read_to_string(root().join("docs/guide/manuscripts.md")).unwrap();
    assert_has(&page, BIBLIOGRAPHY);
    let folder = two_studies();
    folder.write(
        "mine.bib",
        "@book{Mine, author = {A Writer}, title = {T}, year = 2000, publisher = {P}}",
    );
    let list = BIBLIOGRAPHY.replace(",", ", mine,").replace("b/references", "b/references.bib");
    let body = format!(r"Works.\nocite{{*}}\bibliographystyle{{plain}}{list}");
    folder.write(
        "paper.tex",
        manuscript(r"\usepackage{natbib}\setcitestyle{numbers}\input{results/b/numbers}", &body),
    );
    typeset(&folder, "paper");
    assert!(!output_of(&folder, "bibtex", &["paper"]).contains("Warning"));
    let page = typeset(&folder, "paper");
    assert_lists_each_work_once(&page);
    assert_has(&page, "A Writer");
}

#[test]
#[ignore = "needs pdflatex and biber"]
fn biber_reads_the_references_of_two_studies() {
    let folder = two_studies();
    let preamble = format!(r"\usepackage{{biblatex}}\input{{results/a/numbers}}{BIBLIOGRAPHY}");
    folder.write("paper.tex", manuscript(&preamble, r"Works.\nocite{*}\printbibliography"));
    typeset(&folder, "paper");
    run_to_end(Command::new("biber").arg("paper").current_dir(folder.path(""))).expect(0);
    assert_lists_each_work_once(&typeset(&folder, "paper"));
}

#[test]
#[ignore = "needs pandoc"]
fn citeproc_reads_the_references_of_two_studies() {
    let folder = two_studies();
    let files = "bibliography: [results/a/references.bib, results/b/references.bib]";
    folder.write("paper.md", format!("---\n{files}\nnocite: \"@*\"\n---\n"));
    assert_lists_each_work_once(&output_of(
        &folder,
        "pandoc",
        &["--citeproc", "paper.md", "-t", "plain"],
    ));
}
