//! Turns the bytes of a file into text.

/// The text of a script or settings file, which is UTF-8 or marked UTF-16.
pub(crate) fn decode_script(bytes: &[u8]) -> Result<String, String> {
    let (text, _, damaged) = encoding_rs::UTF_8.decode(bytes);
    if damaged {
        Err("it is not UTF-8 or UTF-16 text; save it as UTF-8".to_owned())
    } else {
        Ok(text.into_owned())
    }
}
