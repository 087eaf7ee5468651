//! The five papers that fracpipe implements. Other references stand beside the steps that cite them.

use crate::report::{Reference, Venue};

pub(crate) static ILT_2019: Reference = Reference {
    key: "IaconeLeybourneTaylor2019",
    authors: &["Iacone, Fabrizio", "Leybourne, Stephen J.", "Taylor, A. M. Robert"],
    year: 2019,
    title: "Testing the order of fractional integration of a time series in the possible presence of a trend break at an unknown point",
    venue: Venue::Journal { name: "Econometric Theory", volume: "35", pages: "1201-1233" },
};

pub(crate) static INT_2022: Reference = Reference {
    key: "IaconeNielsenTaylor2022",
    authors: &["Iacone, Fabrizio", "Nielsen, Morten Ørregaard", "Taylor, A. M. Robert"],
    year: 2022,
    title: "Semiparametric tests for the order of integration in the possible presence of level breaks",
    venue: Venue::Journal {
        name: "Journal of Business & Economic Statistics",
        volume: "40",
        pages: "880-896",
    },
};

pub(crate) static CP_2017: Reference = Reference {
    key: "ChangPerron2017",
    authors: &["Chang, Seong Yeon", "Perron, Pierre"],
    year: 2017,
    title: "Fractional unit root tests allowing for a structural change in trend under both the null and alternative hypotheses",
    venue: Venue::Journal { name: "Econometrics", volume: "5", pages: "5" },
};

pub(crate) static HL_2014: Reference = Reference {
    key: "HarveyLeybourne2014",
    authors: &["Harvey, David I.", "Leybourne, Stephen J."],
    year: 2014,
    title: "Break date estimation for models with deterministic structural change",
    venue: Venue::Journal {
        name: "Oxford Bulletin of Economics and Statistics",
        volume: "76",
        pages: "623-642",
    },
};

pub(crate) static LZ_2006: Reference = Reference {
    key: "Lazarova2006",
    authors: &["Lazarová, Štěpána"],
    year: 2006,
    title: "Long memory and structural breaks in time series models",
    venue: Venue::Thesis { school: "London School of Economics and Political Science" },
};
