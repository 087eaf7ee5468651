//! Every result renders, and cites its method.

use crate::common::Folder;
use crate::support::*;

pub(crate) const STEPS: [&str; 8] = [
    "lobato_robinson",
    "kpss",
    "fractional_unit_root",
    "trend_break_test",
    "memory",
    "memory_interval",
    "periodogram",
    "autocorrelations",
];

#[test]
fn every_result_renders_in_a_report() {
    let folder = Folder::new();
    let results: String = STEPS.iter().map(|step| format!("  {step}(nile)\n")).collect();
    let figures = ["trend_break_test", "memory_interval", "periodogram", "autocorrelations"]
        .map(|step| format!("  plot({step}(nile))\n"))
        .concat();
    let script = format!("{NILE}report \"All\" {{\n{results}{figures}}}\n")
        .replace("trend_break_test(nile", "trend_break_test(nile, reps: 99");
    folder.run(&script).expect(0);
    let report = folder.read("out/report.md");
    let titles = [
        "Lobato–Robinson test",
        "KPSS test",
        "Fractional unit root test",
        "Sup-Wald test for a trend break",
        "Estimate of $d$",
        "Confidence set for $d$",
        "Periodogram",
        "Autocorrelations",
        "Shimotsu",
    ];
    for title in titles {
        assert!(report.contains(title), "no `{title}` in\n{report}");
    }
    assert_eq!(report.matches(".svg").count(), 4);
    assert!(!report.contains("NaN"));
}

#[test]
fn every_result_renders_and_cites_its_method() {
    let results = [
        ("regress(long, short, errors: \"white\")", "Adjusted", "White1980"),
        ("adf(nile)", "ADF test", "DickeyFuller1979"),
        ("df_gls(nile)", "DF-GLS test", "ElliottRothenbergStock1996"),
        ("phillips_perron(nile)", "Phillips–Perron test", "PhillipsPerron1988"),
        ("zivot_andrews(nile)", "Zivot–Andrews test", "ZivotAndrews1992"),
        ("bai_perron(nile)", "UDmax", "BaiPerron2003"),
        ("bai_perron(nile, count: 0)", "Sequential", "Bai1997"),
        ("chow_test(nile, at: [0.3, 0.6])", "Chow test", "Chow1960"),
        ("cusum_test(nile)", "OLS-CUSUM test", "PlobergerKramer1992"),
        ("ljung_box(nile)", "Ljung–Box test", "LjungBox1978"),
        ("qu_test(nile)", "Qu test", "Qu2011"),
        ("arfima_fit(nile, ma: 1)", "MA(1)", "Beran1995"),
        ("arfima_fit(nile, method: \"exact\")", "exact likelihood", "Sowell1992"),
        ("memory(nile, method: \"noise\")", "noise", "HurvichMoulinesSoulier2005"),
        ("bai_perron(nile, count: \"lwz\")", "WDmax", "LiuWuZidek1997"),
        ("adf(breaks(nile, at: @1898), lags: \"t\")", "Known breaks", "NgPerron1995"),
        ("ng_perron(nile)", "MSB", "NgPerron2001"),
        ("engle_granger(long, short)", "Short", "EngleGranger1987"),
        ("cointegration_rank([long, short], d: 1)", "tests of each rank", "Nielsen2010"),
        ("narrow_band(long, short)", "of the residuals", "Robinson1994"),
        ("har(nile)", "Mean of the last 22", "Corsi2009"),
        ("backtest(nile, har)", "Coverage", "Tashman2000"),
        (
            "diebold_mariano(diff(long), diff(short), alternative: \"less\")",
            "smaller loss",
            "DieboldMariano1995",
        ),
        ("plot(backtest(nile, mean))", "Figure 1", "Tashman2000"),
        ("plot(mean_break_test(nile))", "Figure 1", "Shao2011"),
        ("plot(variance_break_test(nile))", "Figure 1", "SansoAragoCarrion2004"),
        (
            "plot(trend_break_test(nile, method: \"weighted\"))",
            "Figure 1",
            "HarveyLeybourneTaylor2009",
        ),
        ("plot(persistence_test(nile))", "Figure 1", "Kim2000"),
        ("plot(lee_strazicich(nile, breaks: 2))", "Figure 1", "LeeStrazicich2003"),
        ("plot(gregory_hansen(long, short))", "Figure 1", "GregoryHansen1996"),
        ("plot(zivot_andrews(nile))", "Figure 1", "ZivotAndrews1992"),
        ("plot(cusum_test(nile))", "Figure 1", "PlobergerKramer1992"),
        ("plot(qu_test(nile))", "Figure 1", "Qu2011"),
        ("plot(nile, bai_perron(nile))", "Figure 1", "Bai1997"),
    ];
    for (call, shown, key) in results {
        let folder = Folder::new();
        folder.run(&format!("{RATES}report \"Title\" {{ {call} }}")).expect(0);
        let (report, works) = (folder.read("out/report.md"), folder.read("out/references.bib"));
        assert!(report.contains(shown) && !report.contains("NaN"), "{report}");
        assert!(works.contains(key) && !works.contains("NeweyWest"), "{works}");
    }
}
