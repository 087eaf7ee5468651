//! The command `fracpipe help`, which explains a step, a command or a warning.
//!
//! A *step* is a built-in function of the script language, and a `Caution` is a kind of warning.
//! `steps::manual` writes the pages for both, and clap writes those for commands.

use clap::CommandFactory;

use super::arguments::CommandLine;
use super::{CommandResult, Status, terminal};
use crate::caution::Caution;
use crate::steps::{self, manual};
use crate::suggest;

/// Prints the page for `topic`. Without a topic, it prints an overview, or with `markdown` the
/// reference of all steps. A name is looked up as a warning, then as a step, then as a command, and
/// the topic `warnings` lists all the warnings. `markdown` asks for Markdown, but the page of a
/// command is always plain text.
pub(super) fn show(topic: Option<&str>, markdown: bool) -> CommandResult {
    let mut program = CommandLine::command();
    program.build();
    let caution = topic.and_then(Caution::find);
    let text = match (topic, topic.and_then(steps::find)) {
        _ if let Some(caution) = caution => manual::caution(caution, markdown),
        (Some("warnings"), _) => manual::cautions(markdown),
        (None, _) if markdown => manual::reference(),
        (None, _) => format!(
            "{}\n{}\n`fracpipe help NAME` explains a step, a command or a warning, and `fracpipe help warnings` lists those.\n",
            program.render_help(),
            manual::overview()
        ),
        (Some(_), Some(step)) if markdown => manual::markdown(step),
        (Some(name), Some(step)) if program.find_subcommand(name).is_some() => {
            format!(
                "{}\nFor the command of this name, see `fracpipe {name} --help`.\n",
                manual::plain(step)
            )
        }
        (Some(_), Some(step)) => manual::plain(step),
        (Some(name), None) => match program.find_subcommand_mut(name) {
            Some(command) => command.render_long_help().to_string(),
            None => {
                let names = steps::all()
                    .map(|step| step.name)
                    .chain(Caution::ALL.iter().map(|caution| caution.name()))
                    .chain(program.get_subcommands().map(clap::Command::get_name));
                let hint = suggest::nearest(name, names)
                    .map_or("`fracpipe help` lists them".to_owned(), |name| {
                        format!("did you mean `{name}`?")
                    });
                return Err(format!("there is no step, command or warning `{name}`; {hint}"));
            }
        },
    };
    terminal::print(&text)?;
    Ok(Status::Success)
}
