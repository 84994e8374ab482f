//! Parts of the command line as words again, for the command that a picture records.

use std::path::{Path, PathBuf};

use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command};
use farvox_world::Preset;

use crate::explore::folders::whole_path;

/// What the user gave of the arguments of `T` whose ids are `wanted`. Paths become absolute.
pub fn words<T: Args>(given: &ArgMatches, wanted: impl Fn(&str) -> bool) -> Vec<String> {
    let (command, mut words) = (T::augment_args(Command::new("")), Vec::new());
    for argument in command.get_arguments().filter(|it| wanted(it.get_id().as_str())) {
        let id = argument.get_id().as_str();
        if given.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        for value in given.get_raw(id).into_iter().flatten().map(Path::new) {
            words.extend(argument.get_long().map(|name| format!("--{name}")));
            if argument.get_action().takes_values() {
                // A preset is a file only if it is not one of those built in.
                let is_file = given.try_get_one::<PathBuf>(id).is_ok()
                    || (id == "preset"
                        && !Preset::BUILT_IN.iter().any(|name| value == Path::new(name)));
                words.push(
                    if is_file { whole_path(value) } else { value.to_owned() }
                        .display()
                        .to_string(),
                );
            }
        }
    }
    words
}
