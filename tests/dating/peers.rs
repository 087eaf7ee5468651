//! Values from R, which `peers.R` stored.

use fracpipe::stats::{ArOrder, Change, DatingMethod, LmOptions, breaks, lm_test};
use serde::Deserialize;

use crate::support::{assert_close, bundled, dating, with};

#[derive(Deserialize)]
struct Peers {
    breakpoints: Vec<Breakpoints>,
    arima: Vec<Arima>,
}

#[derive(Deserialize)]
struct Breakpoints {
    series: String,
    log: bool,
    change: String,
    shortest: f64,
    positions: Vec<Vec<usize>>,
    rss: Vec<f64>,
}

#[derive(Deserialize)]
struct Arima {
    series: String,
    ar: usize,
    ma: usize,
    coefficients: Vec<f64>,
    rss: f64,
}

fn peers() -> Peers {
    serde_json::from_str(include_str!("peers.json")).unwrap()
}

#[test]
fn dates_and_sums_of_squares_are_those_of_strucchange() {
    for peer in peers().breakpoints {
        let y = bundled(&peer.series, peer.log);
        let change = if peer.change == "mean" { Change::Mean } else { Change::Both };
        for (positions, rss) in peer.positions.iter().zip(peer.rss) {
            let options = dating(change, &DatingMethod::Levels, positions.len());
            let options = with(options, |o| (o.trim, o.spacing) = (peer.shortest, peer.shortest));
            let fit = breaks(&y, &options).unwrap();
            assert_eq!(&fit.positions, positions, "{}", peer.series);
            assert_close(&[fit.rss / rss], &[1.0], 1e-9);
        }
    }
}

#[test]
fn arma_estimates_are_those_of_arima_by_conditional_least_squares() {
    for peer in peers().arima {
        let orders =
            |o: &mut LmOptions| (o.breaks, o.ar, o.ma) = (0, ArOrder::Fixed(peer.ar), peer.ma);
        let test =
            lm_test(&bundled(&peer.series, true), &with(LmOptions::new(1.0), orders)).unwrap();
        let rss: f64 = test.residuals.iter().map(|residual| residual * residual).sum();
        assert_close(&[rss / peer.rss], &[1.0], 1e-9);
        assert_close(&[test.ar, test.ma].concat(), &peer.coefficients, 1e-5);
    }
}
