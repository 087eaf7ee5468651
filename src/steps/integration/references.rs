//! The works behind the tests and estimates of the order of integration.

use crate::report::{Reference, Venue};

pub(super) static LOBATO_ROBINSON_1998: Reference = Reference {
    key: "LobatoRobinson1998",
    authors: &["Lobato, Ignacio N.", "Robinson, Peter M."],
    year: 1998,
    title: "A nonparametric test for I(0)",
    venue: Venue::Journal { name: "Review of Economic Studies", volume: "65", pages: "475-495" },
};

pub(super) static ROBINSON_1995: Reference = Reference {
    key: "Robinson1995",
    authors: &["Robinson, Peter M."],
    year: 1995,
    title: "Gaussian semiparametric estimation of long range dependence",
    venue: Venue::Journal { name: "Annals of Statistics", volume: "23", pages: "1630-1661" },
};

pub(super) static SHIMOTSU_PHILLIPS_2005: Reference = Reference {
    key: "ShimotsuPhillips2005",
    authors: &["Shimotsu, Katsumi", "Phillips, Peter C. B."],
    year: 2005,
    title: "Exact local Whittle estimation of fractional integration",
    venue: Venue::Journal { name: "Annals of Statistics", volume: "33", pages: "1890-1933" },
};

pub(super) static SHIMOTSU_2010: Reference = Reference {
    key: "Shimotsu2010",
    authors: &["Shimotsu, Katsumi"],
    year: 2010,
    title: "Exact local Whittle estimation of fractional integration with unknown mean and time trend",
    venue: Venue::Journal { name: "Econometric Theory", volume: "26", pages: "501-540" },
};

pub(super) static ABADIR_DISTASO_GIRAITIS_2007: Reference = Reference {
    key: "AbadirDistasoGiraitis2007",
    authors: &["Abadir, Karim M.", "Distaso, Walter", "Giraitis, Liudas"],
    year: 2007,
    title: "Nonstationarity-extended local Whittle estimation",
    venue: Venue::Journal { name: "Journal of Econometrics", volume: "141", pages: "1353-1384" },
};

pub(super) static GEWEKE_PORTER_HUDAK_1983: Reference = Reference {
    key: "GewekePorterHudak1983",
    authors: &["Geweke, John", "Porter-Hudak, Susan"],
    year: 1983,
    title: "The estimation and application of long memory time series models",
    venue: Venue::Journal {
        name: "Journal of Time Series Analysis",
        volume: "4",
        pages: "221-238",
    },
};

pub(super) static KPSS_1992: Reference = Reference {
    key: "KwiatkowskiPhillipsSchmidtShin1992",
    authors: &["Kwiatkowski, Denis", "Phillips, Peter C. B.", "Schmidt, Peter", "Shin, Yongcheol"],
    year: 1992,
    title: "Testing the null hypothesis of stationarity against the alternative of a unit root: How sure are we that economic time series have a unit root?",
    venue: Venue::Journal { name: "Journal of Econometrics", volume: "54", pages: "159-178" },
};

pub(super) static BUSETTI_HARVEY_2001: Reference = Reference {
    key: "BusettiHarvey2001",
    authors: &["Busetti, Fabio", "Harvey, Andrew C."],
    year: 2001,
    title: "Testing for the presence of a random walk in series with structural breaks",
    venue: Venue::Journal {
        name: "Journal of Time Series Analysis",
        volume: "22",
        pages: "127-150",
    },
};

pub(super) static IACONE_LEYBOURNE_TAYLOR_2013: Reference = Reference {
    key: "IaconeLeybourneTaylor2013",
    authors: &["Iacone, Fabrizio", "Leybourne, Stephen J.", "Taylor, A. M. Robert"],
    year: 2013,
    title: "Testing for a break in trend when the order of integration is unknown",
    venue: Venue::Journal { name: "Journal of Econometrics", volume: "176", pages: "30-45" },
};
