//! Each cell of a simulation gets its own results from a merge, however alike the cells look.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::common::Folder;
use crate::support::{assert_says, has_cached_in, output, sha256};

/// Two files with the same names and dates, and series and fits that differ only in their numbers.
const OPENING: &str = r#"
a = load("a.csv")
y = a.x
"#;

/// What an axis may run over, and how to get a number from its value `$`. The `#` of an inner axis
/// stands for the number of the axis around it.
const AXES: [(&str, &str); 9] = [
    ("[2, 3]", "$"),
    ("[3, 2]", "$"),
    ("[#, 2]", "$"),
    ("[y, 2 * y]", "mean($)"),
    ("[# * y]", "mean($)"),
    (r#"load(if # > 2 then "a.csv" else "b.csv")"#, "mean($)"),
    ("[regress(y, a.z), regress(# * y, a.z)]", "$.rss"),
    ("[{low: 1, high: #}, {high: 1, low: #}]", "$.high"),
    ("[[y, #], [y + 1, #]]", "mean($[1])"),
];

#[derive(Debug, Clone)]
struct Level {
    axis: usize,
    name: &'static str,
    /// Whether the levels within it see its number, and not only their axes.
    is_passed_on: bool,
}

/// Functions that each run a grid over the next, and a simulation within the last.
fn script(levels: &[Level], feeds_another: bool) -> String {
    let mut script = OPENING.to_owned();
    for (depth, level) in levels.iter().enumerate() {
        let (values, number) = AXES[level.axis];
        let (values, number) = (values.replace('#', "last"), number.replace('$', level.name));
        let total = if level.is_passed_on { "10 * total + number" } else { "number" };
        script += &format!(
            "fn level_{depth}(total, last) = for {} in {values} {{
                number = {number}
                result = level_{}({total}, number)
            }}.result\n",
            level.name,
            depth + 1
        );
    }
    let first = "simulate 5 { draw = total + mean(total * arfima(4)) }.draw.mean";
    let body = match feeds_another {
        true => format!(
            "{{\nfirst = {first}\nsimulate 4 {{ draw = first * mean(uniform(3)) }}.draw.mean\n}}"
        ),
        false => format!("= {first}"),
    };
    format!("{script}fn level_{}(total, last) {body}\nstudy = level_0(1, 3)\n", levels.len())
}

fn with_data(script: &str) -> Folder {
    let folder = Folder::new();
    for (name, scale) in [("a.csv", 1), ("b.csv", 7)] {
        let rows =
            (1..=12).map(|t| format!("{},{},{}\n", 2000 + t, scale * (1 + t * t % 5), scale * t));
        folder.write(name, format!("year,x,z\n{}", rows.collect::<String>()));
    }
    folder.write("s.pipe", script);
    folder
}

fn run_shards(folder: &Folder, stages: usize) {
    for stage in (1..=stages).map(|stage| stage.to_string()) {
        for shard in ["1/2", "2/2"] {
            let options = ["--no-cache", "--stage", &stage, "--shard", shard];
            folder.fracpipe(&[&["run", "s.pipe", "--out", "out"], &options[..]].concat()).expect(0);
        }
    }
}

fn level() -> impl Strategy<Value = Level> {
    (0..AXES.len(), prop::sample::select(vec!["n", "m"]), any::<bool>())
        .prop_map(|(axis, name, is_passed_on)| Level { axis, name, is_passed_on })
}

proptest! {
    #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_merge_of_nested_grids_equals_a_single_run(levels in prop::collection::vec(level(), 2..=3), feeds_another: bool) {
        let folder = with_data(&script(&levels, feeds_another));
        folder.fracpipe(&["run", "s.pipe", "--no-cache", "--out", "whole"]).expect(0);
        run_shards(&folder, 1 + usize::from(feeds_another));
        folder.fracpipe(&["merge", "s.pipe", "--out", "out"]).expect(0);
        prop_assert!(!has_cached_in(&folder, "out"), "the merge ran a simulation itself");
        prop_assert_eq!(output(&folder.path("out")), output(&folder.path("whole")));
    }
}

#[test]
fn a_merge_refuses_two_results_for_one_cell() {
    let folder = with_data("g = for n in [4, 5] { s = simulate 4 { m = mean(arfima(n)) } }");
    run_shards(&folder, 1);
    let name = "out/shards/shard-2-of-2.json";
    let file: serde_json::Value = serde_json::from_str(&folder.read(name)).unwrap();
    let cells: Vec<&String> = file["shard"]["simulations"].as_object().unwrap().keys().collect();
    let shard = file["shard"].to_string().replace(cells[1], cells[0]);
    folder.write(name, format!(r#"{{"format":2,"sha256":"{}","shard":{shard}}}"#, sha256(&shard)));
    let said = folder.fracpipe(&["merge", "s.pipe", "--out", "out"]).expect(2).stderr;
    assert_says(&said, &["shard-2-of-2.json` holds a second result for the simulation", cells[0]]);
}
