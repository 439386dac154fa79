use crate::adapt::Exploration;
pub const ENDING_SIGNALS: &[i32] = &[2];
pub enum Start {
    Examples,
    Saved(Box<Exploration>, std::path::PathBuf),
    New(Box<Exploration>, Vec<String>),
}
pub fn run(_: Start, _: bool, _: Box<dyn Fn(crate::Budget) -> crate::Budget>) -> Result<(), crate::Error> {
    Ok(())
}
