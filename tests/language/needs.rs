//! A local name is computed only if it is needed, also where an inner block or a function mentions it.

use crate::common::{Folder, values};

/// Each uses `#` only if `x` is positive.
const USES: [&str; 7] = [
    "sum(for k in 1..2 { term = if x > 0 then k * # else 0 }.term)",
    "sum(for k in 1..2 where x > 0 { term = k * # }.term)",
    "sum(for k in head([1, 2], if x > 0 then 2 else 0) { term = k * # }.term)",
    "sum(for j in 1..2 { part = sum(for k in 1..2 { term = if x > 0 and # < 9 then j * k else 0 }.term) }.part)",
    "sum(recur([1, 2], fn(previous, now) = if x > 0 and now > 1 then # else previous))",
    "minimise(fn(a) = a^2 + (if x > 0 then # else 0), over: [1, 0, 2]).value",
    "simulate 3 { draw = if x > 0 then # else 0 * mean(uniform(1)) }.draw.mean",
];

#[test]
fn a_named_value_behaves_as_if_it_were_written_out() {
    for body in USES {
        let (named, written_out) = (body.replace('#', "logged"), body.replace('#', "log(x)"));
        let folder = Folder::new();
        folder.write(
            "s.pipe",
            format!(
                "fn named(x) {{\nlogged = log(x)\n{named}\n}}
                fn written_out(x) = {written_out}
                fixed = for x in [-1, 2, -3, 4] {{ gap = named(x) - written_out(x) }}
                study = simulate 60 {{\nx = arfima(1)[1]\ngap = named(x) - written_out(x)\nvalue = named(x)\n}}
                expect fixed.gap == [0, 0, 0, 0] and study.gap.sd == 0 and study.gap.mean == 0
                expect study.gap.failed == 0 and study.value.sd > 0"
            ),
        );
        folder.fracpipe(&["run", "s.pipe", "--strict"]).expect(0);
    }
}

#[test]
fn a_value_that_is_needed_fails_or_warns_once_and_another_not_at_all() {
    let found = values(
        r#"fn pick(x) {
            logged = log(x)
            sum(for k in 1..3 { term = if k == 3 and x > -1 then logged else sqrt(abs(x)) }.term)
        }
        study = simulate 200 {
            x = arfima(1)[1]
            fails = x > -1 and x <= 0
            value = pick(x)
        }
        expect study.value.failed == 200 * study.fails.mean"#,
    );
    assert!(found["study"][0]["value"]["failed"].as_u64().unwrap() > 40);

    let warnings = |limit: u8| {
        let script = format!(
            "fn total(limit) {{
                doubtful = minimise(fn(x) = x, from: 1, to: 2).at
                sum(for k in 1..3 {{ term = if k > limit then doubtful else 0 }}.term)
            }}
            result = total({limit})"
        );
        Folder::new().run(&script).expect(0).stderr.matches("lies on the bound").count()
    };
    assert_eq!([warnings(1), warnings(3)], [1, 0]);
}
