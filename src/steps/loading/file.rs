//! `load`.

use crate::data::{self, Loaded, Request};
use crate::steps::{Call, PathArg, StepResult, step};
use crate::text::Text;
use crate::value::{IntoValue, Type, Value};

impl IntoValue for Loaded {
    const TYPE: Type = Type::OneOf(&[Type::Series, Type::DataSet]);
    fn into_value(self) -> Value {
        match self {
            Self::Series(series) => series.into_value(),
            Self::DataSet(data) => data.into_value(),
        }
    }
}

step! {
    /// Reads a series from a file, or a data set if the file has several columns and none is named.
    LOAD: fn load(LoadArgs {
        /// The file, relative to the script.
        path: PathArg<'a>,
        /// The column of values.
        column: Option<&'a Text>,
    }) -> Loaded;
    example: r#"fn prices(file) = load(file, column: "CPIAUCSL")"#;
}

fn load(call: &mut Call, args: LoadArgs) -> StepResult<Loaded> {
    let request = Request { column: args.column.map(ToString::to_string) };
    let (loaded, notes) = data::load(&args.path.0.as_str(), &call.read(args.path)?, &request)?;
    notes.into_iter().for_each(|note| call.note(note));
    Ok(loaded)
}
