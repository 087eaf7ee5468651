//! The loops that apply an operator or a function to a series give what it gives for each number.

use fracpipe_machine::Itemwise::{self, *};

use crate::support::normals;

const FUNCTIONS: [Itemwise; 29] = [
    Add,
    Subtract,
    SubtractFrom,
    Multiply,
    Divide,
    Power,
    Modulo,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
    Not,
    Min,
    Max,
    Choose,
    Log,
    Exp,
    Sqrt,
    Abs,
    Sign,
    Sin,
    Cos,
    Round,
    Floor,
    Ceil,
];

/// The bits of a number, with one pattern for every NaN.
fn bits(number: f64) -> u64 {
    if number.is_nan() { u64::MAX } else { number.to_bits() }
}

#[test]
fn a_loop_agrees_with_single_numbers_at_every_length_and_place_of_a_fault() {
    let unusual = [0.0, -0.0, 1.0, 2.0, -3.0, f64::NAN, 1e-310, 705.0, 1e300];
    for (function, n) in FUNCTIONS.into_iter().flat_map(|f| (1..=25).map(move |n| (f, n))) {
        // Bit i of `singles` makes operand i one number for all items.
        for (place, singles) in (0..n).flat_map(|place| (0..8).map(move |singles| (place, singles)))
        {
            let operands = [0, 1, 2].map(|operand| {
                let mut values = normals(n, (3 * place + operand) as u64);
                if matches!(function, And | Or | Not | Choose | Log | Sqrt) {
                    values.iter_mut().for_each(|value| *value = f64::from(*value > -1.0));
                }
                values[place] = unusual[(place + n * operand) % unusual.len()];
                if singles >> operand & 1 == 1 { vec![values[place]] } else { values }
            });
            let mut found = vec![0.0; n];
            let is_finite = function.over(&operands.each_ref().map(Vec::as_slice), &mut found);
            for (index, &found) in found.iter().enumerate() {
                let numbers = operands.each_ref().map(|values| values[index % values.len()]);
                assert_eq!(bits(found), bits(function.at(numbers)), "{function:?} of {numbers:?}");
            }
            assert_eq!(is_finite, found.iter().all(|value| value.is_finite()));
        }
    }
}

#[test]
fn a_missing_value_stays_missing() {
    for function in FUNCTIONS {
        assert!(function.at([f64::NAN, 1.0, 1.0]).is_nan(), "{function:?}");
    }
    for function in [Power, Modulo, Equal, NotEqual, Less, GreaterOrEqual, And, Or, Min, Max] {
        assert!(function.at([1.0, f64::NAN, 1.0]).is_nan(), "{function:?}");
    }
}

#[test]
fn logarithms_have_the_bits_of_libm() {
    let draws = normals(200_000, 1);
    for spread in [1e-9, 0.3, 200.0] {
        let values: Vec<f64> = draws.iter().map(|draw| libm::exp(spread * draw)).collect();
        let mut found = vec![0.0; values.len()];
        Log.over(&[&values], &mut found);
        for (&found, &value) in found.iter().zip(&values) {
            assert_eq!(bits(found), bits(libm::log(value)), "{value}");
        }
    }
}

#[test]
fn extremes_equal_those_of_a_sorted_copy() {
    for n in 1..40 {
        let values = normals(n, n as u64);
        let mut sorted = values.clone();
        sorted.sort_by(f64::total_cmp);
        assert_eq!([Min.extreme(&values), Max.extreme(&values)], [sorted[0], sorted[n - 1]]);
    }
}
