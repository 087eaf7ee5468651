//! The works behind the standard regressions and tests.

use crate::report::{Reference, Venue};

pub(super) static BAI_1997: Reference = Reference {
    key: "Bai1997",
    authors: &["Bai, Jushan"],
    year: 1997,
    title: "Estimation of a change point in multiple regression models",
    venue: Venue::Journal {
        name: "Review of Economics and Statistics",
        volume: "79",
        pages: "551-563",
    },
};

pub(super) static BAI_PERRON_2003: Reference = Reference {
    key: "BaiPerron2003",
    authors: &["Bai, Jushan", "Perron, Pierre"],
    year: 2003,
    title: "Computation and analysis of multiple structural change models",
    venue: Venue::Journal { name: "Journal of Applied Econometrics", volume: "18", pages: "1-22" },
};

pub(super) static BERAN_1995: Reference = Reference {
    key: "Beran1995",
    authors: &["Beran, Jan"],
    year: 1995,
    title: "Maximum likelihood estimation of the differencing parameter for invertible short and long memory autoregressive integrated moving average models",
    venue: Venue::Journal {
        name: "Journal of the Royal Statistical Society, Series B",
        volume: "57",
        pages: "659-672",
    },
};

pub(super) static CHOW_1960: Reference = Reference {
    key: "Chow1960",
    authors: &["Chow, Gregory C."],
    year: 1960,
    title: "Tests of equality between sets of coefficients in two linear regressions",
    venue: Venue::Journal { name: "Econometrica", volume: "28", pages: "591-605" },
};

pub(super) static DICKEY_FULLER_1979: Reference = Reference {
    key: "DickeyFuller1979",
    authors: &["Dickey, David A.", "Fuller, Wayne A."],
    year: 1979,
    title: "Distribution of the estimators for autoregressive time series with a unit root",
    venue: Venue::Journal {
        name: "Journal of the American Statistical Association",
        volume: "74",
        pages: "427-431",
    },
};

pub(super) static ELLIOTT_ROTHENBERG_STOCK_1996: Reference = Reference {
    key: "ElliottRothenbergStock1996",
    authors: &["Elliott, Graham", "Rothenberg, Thomas J.", "Stock, James H."],
    year: 1996,
    title: "Efficient tests for an autoregressive unit root",
    venue: Venue::Journal { name: "Econometrica", volume: "64", pages: "813-836" },
};

pub(super) static LJUNG_BOX_1978: Reference = Reference {
    key: "LjungBox1978",
    authors: &["Ljung, Greta M.", "Box, George E. P."],
    year: 1978,
    title: "On a measure of lack of fit in time series models",
    venue: Venue::Journal { name: "Biometrika", volume: "65", pages: "297-303" },
};

pub(super) static MACKINNON_1994: Reference = Reference {
    key: "MacKinnon1994",
    authors: &["MacKinnon, James G."],
    year: 1994,
    title: "Approximate asymptotic distribution functions for unit-root and cointegration tests",
    venue: Venue::Journal {
        name: "Journal of Business & Economic Statistics",
        volume: "12",
        pages: "167-176",
    },
};

pub(super) static NEWEY_WEST_1987: Reference = Reference {
    key: "NeweyWest1987",
    authors: &["Newey, Whitney K.", "West, Kenneth D."],
    year: 1987,
    title: "A simple, positive semi-definite, heteroskedasticity and autocorrelation consistent covariance matrix",
    venue: Venue::Journal { name: "Econometrica", volume: "55", pages: "703-708" },
};

pub(super) static NG_PERRON_2001: Reference = Reference {
    key: "NgPerron2001",
    authors: &["Ng, Serena", "Perron, Pierre"],
    year: 2001,
    title: "Lag length selection and the construction of unit root tests with good size and power",
    venue: Venue::Journal { name: "Econometrica", volume: "69", pages: "1519-1554" },
};

pub(super) static PHILLIPS_PERRON_1988: Reference = Reference {
    key: "PhillipsPerron1988",
    authors: &["Phillips, Peter C. B.", "Perron, Pierre"],
    year: 1988,
    title: "Testing for a unit root in time series regression",
    venue: Venue::Journal { name: "Biometrika", volume: "75", pages: "335-346" },
};

pub(super) static PLOBERGER_KRAMER_1992: Reference = Reference {
    key: "PlobergerKramer1992",
    authors: &["Ploberger, Werner", "Krämer, Walter"],
    year: 1992,
    title: "The CUSUM test with OLS residuals",
    venue: Venue::Journal { name: "Econometrica", volume: "60", pages: "271-285" },
};

pub(super) static QU_2011: Reference = Reference {
    key: "Qu2011",
    authors: &["Qu, Zhongjun"],
    year: 2011,
    title: "A test against spurious long memory",
    venue: Venue::Journal {
        name: "Journal of Business & Economic Statistics",
        volume: "29",
        pages: "423-438",
    },
};

pub(super) static WHITE_1980: Reference = Reference {
    key: "White1980",
    authors: &["White, Halbert"],
    year: 1980,
    title: "A heteroskedasticity-consistent covariance matrix estimator and a direct test for heteroskedasticity",
    venue: Venue::Journal { name: "Econometrica", volume: "48", pages: "817-838" },
};

pub(super) static ZIVOT_ANDREWS_1992: Reference = Reference {
    key: "ZivotAndrews1992",
    authors: &["Zivot, Eric", "Andrews, Donald W. K."],
    year: 1992,
    title: "Further evidence on the Great Crash, the oil-price shock, and the unit-root hypothesis",
    venue: Venue::Journal {
        name: "Journal of Business & Economic Statistics",
        volume: "10",
        pages: "251-270",
    },
};
