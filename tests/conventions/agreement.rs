//! Two ways to one number agree.

use fracpipe::stats::{
    AdfOptions, BaiPerronOptions, CusumOptions, TabulatedTest, bai_perron, cusum_test, df_gls,
};

use crate::common::values;
use crate::support::*;

#[test]
fn a_rolling_statistic_is_that_of_each_window() {
    let found = values(&format!(
        "{RATES}fn t(w) = adf(w, lags: 1).statistic
        moving = [rolling(nile, t, window: 40)[@1930], expanding(nile, t, window: 40)[@1930]]
        direct = [t(window(nile, @1891, @1930)), t(window(nile, @1871, @1930))]"
    ));
    assert_eq!(found["moving"], found["direct"]);
}

#[test]
fn a_p_value_is_below_a_level_exactly_when_the_statistic_passes_its_critical_value() {
    let agree = |statistic: f64, p_value: f64, critical_values: [f64; 3]| {
        for (critical, level) in critical_values.into_iter().zip([0.1, 0.05, 0.01]) {
            assert_eq!(statistic > critical, p_value < level, "{statistic} has p = {p_value}");
        }
    };
    for seed in 0..300 {
        let y = normals(70, seed);
        let fit = bai_perron(&y, &[], &with!(BaiPerronOptions::default(), trim: 0.12)).unwrap();
        let tests = fit.models.iter().flat_map(|model| [&model.sup_f, &model.sequential]).flatten();
        for &TabulatedTest { statistic, p_value, critical_values, .. } in tests.chain([&fit.ud_max])
        {
            agree(statistic, p_value, critical_values);
        }
        let cusum = cusum_test(&y, &[], &CusumOptions::default()).unwrap();
        agree(cusum.statistic, cusum.p_value, cusum.critical_values);
        let gls = df_gls(&random_walk(70, seed), &AdfOptions::default()).unwrap();
        agree(-gls.statistic, gls.p_value, gls.critical_values.map(|critical| -critical));
    }
}
