pub(crate) fn serve() -> Result<(), String> {
    Err(String::new())
}
