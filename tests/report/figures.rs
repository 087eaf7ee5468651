//! Figures put their values where their axes say.

use crate::support::{assert_has, run};

type Point = (f64, f64);

/// An SVG, read back through the labels of its axes.
struct Drawing(String);

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    element.split_once(&format!(" {name}=\"")).unwrap().1.split('"').next().unwrap()
}

impl Drawing {
    fn of(script: &str) -> Self {
        Self(run(script).read("out/figures/f.svg"))
    }

    /// The value at a coordinate, by the first two numbers among the labels with this anchor.
    fn value(&self, anchor: &str, coordinate: &str, at: f64) -> f64 {
        let is_tick = |line: &&str| line.contains(&format!("\"8\" text-anchor=\"{anchor}\""));
        let tick = |line: &str| -> Option<Point> {
            let label = line.split(['>', '<']).nth(2)?.replace('−', "-").replace(',', "");
            Some((attribute(line, coordinate).parse().ok()?, label.parse().ok()?))
        };
        let ticks: Vec<Point> = self.0.lines().filter(is_tick).filter_map(tick).collect();
        let (a, b) = (ticks[0], ticks[1]);
        a.1 + (at - a.0) / (b.0 - a.0) * (b.1 - a.1)
    }

    /// The points of the first path that has this in its attributes, in the units of the axes.
    fn path(&self, mark: &str) -> Vec<Point> {
        // A label's baseline lies this far below its tick.
        const BASELINE: f64 = 2.56;
        let path = self.0.lines().find(|line| line.contains(mark)).unwrap();
        let point = |(x, y): (&str, &str)| {
            let (x, y): Point = (x.parse().unwrap(), y.parse().unwrap());
            (self.value("middle", "x", x), self.value("end", "y", y + BASELINE))
        };
        attribute(path, "d")
            .split(['M', ' ', 'z'])
            .filter_map(|pair| pair.split_once(','))
            .map(point)
            .collect()
    }
}

const FIRST_COLOUR: &str = "stroke=\"#103a70\"";

#[track_caller]
fn assert_near(found: &[Point], expected: &[Point], tolerance: Point) {
    let is_near = |(a, b): (&Point, &Point)| {
        (a.0 - b.0).abs() <= tolerance.0 && (a.1 - b.1).abs() <= tolerance.1
    };
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{found:?}");
}

#[test]
fn a_curve_passes_through_its_values() {
    let drawing = Drawing::of(r#"f = for x in [3, -2, 0, 1] { y = x^2 - 2 } |> plot(x: "x")"#);
    let expected = [(-2.0, 2.0), (0.0, -2.0), (1.0, -1.0), (3.0, 7.0)];
    assert_near(&drawing.path(FIRST_COLOUR), &expected, (0.01, 0.01));
}

#[test]
fn a_fit_shows_its_regime_means_break_date_and_interval() {
    let drawing = Drawing::of(r#"f = sample_data("Nile") |> bai_perron |> plot"#);
    let means = [(1871.0, 1097.75), (1898.0, 1097.75), (1899.0, 849.97), (1970.0, 849.97)];
    assert_near(&drawing.path(FIRST_COLOUR), &means, (0.05, 1.0));
    assert!(drawing.path("stroke-dasharray").iter().all(|point| (point.0 - 1898.0).abs() < 0.05));
    let interval = drawing.path("fill-opacity=\"0.15\"");
    assert!((interval[0].0 - 1895.0).abs() < 0.2 && (interval[1].0 - 1902.0).abs() < 0.2);
    assert_has(&drawing.0, ">1898</text>");
}

#[test]
fn bars_are_shares_and_hold_their_left_edge() {
    let script =
        "f = histogram([0, 0.1, 0.3, 0.3, 0.4, 9], bins: 4, x_range: [0, 0.4])\nreport \"R\" { f }";
    let tops: Vec<Point> = Drawing::of(script).path(FIRST_COLOUR).into_iter().step_by(4).collect();
    assert_near(&tops, &[(0.0, 1.0 / 6.0), (0.1, 1.0 / 6.0), (0.3, 0.5)], (0.001, 0.001));
    assert_has(&run(script).read("out/report.md"), "Outside the range shown: 1 of 6 values.");
}

#[test]
fn a_long_series_is_thinned_but_keeps_its_spike() {
    let spike = "step(100_000, at: 0.5) - step(100_000, at: 0.50001)";
    let drawing = Drawing::of(&format!("f = plot(arfima(100_000) + 50 * ({spike}))"));
    assert!(drawing.0.len() < 40_000, "{} bytes", drawing.0.len());
    assert!(drawing.path(FIRST_COLOUR).iter().any(|point| point.1 > 45.0));
}

#[test]
fn lines_differ_in_more_than_colour() {
    let drawing = Drawing::of(r#"f = for k in 1..6, x in 1..40 { y = k * x } |> plot(x: "x")"#);
    let dashed = drawing.0.lines().filter(|line| line.contains("stroke-dasharray"));
    let patterns: std::collections::BTreeSet<_> =
        dashed.map(|line| attribute(line, "stroke-dasharray")).collect();
    assert_eq!(patterns.len(), 5, "and one line is solid");
}

#[test]
fn flat_tiny_and_huge_values_still_get_axes() {
    for values in
        ["[5, 5, 5]", "[0, 0]", "[7]", "[1e-200, 3e-200]", "[-1e300, 1e300]", "[1e9, 1e9 + 0.01]"]
    {
        for step in ["plot", "histogram"] {
            let Drawing(svg) = Drawing::of(&format!("f = {step}(series({values}))"));
            assert!(!svg.contains("NaN") && !svg.contains("inf"), "{step} of {values}");
            assert!(svg.matches("text-anchor=\"end\"").count() >= 2, "{step} of {values}");
        }
    }
}

#[test]
fn panels_share_their_scale_unless_told_otherwise() {
    let tops = |arguments: &str| {
        let grid = "for k in [1, 100], x in 0..2 { y = k * x }";
        let Drawing(svg) =
            Drawing::of(&format!(r#"f = {grid} |> plot(x: "x", panels: "k"{arguments})"#));
        svg.matches(">200</text>").count()
    };
    assert_eq!((tops(""), tops(", common_scale: false")), (2, 1));
}
