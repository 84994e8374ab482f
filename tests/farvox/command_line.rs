//! What all commands have in common: help, pipes and signals.

use std::io;

use crate::support::{Folder, exits_with};

#[test]
fn every_command_has_examples_in_its_help_and_is_completed() {
    let folder = Folder::new();
    let script = folder.succeeds("completions bash");
    let mut commands = vec![String::new()];
    let mut seen = 0;
    while let Some(command) = commands.pop() {
        let help = folder.succeeds(&format!("help {command}"));
        assert!(help.contains("Examples:\n  farvox"), "{help}");
        assert!(!help.contains('\x1b'), "colour in a pipe: {help}");
        let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
        let names = listed
            .take_while(|line| !line.is_empty())
            .filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
        for name in names.filter(|name| !matches!(*name, "" | "help")) {
            assert!(script.contains(&format!(",{name})")), "{name} is not completed");
            commands.push(format!("{command} {name}"));
        }
        seen += 1;
    }
    assert!(seen > 10, "only {seen} commands were found");
    assert_eq!(folder.succeeds("--version"), format!("farvox {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn a_reader_that_has_gone_does_not_change_the_exit_status() {
    let folder = Folder::new();
    for (status, arguments) in [
        (0, "--help"),
        (0, "completions zsh"),
        (0, "new w.fvw --preset flat"),
        (0, "info w.fvw"),
        (0, "check w.fvw"),
        // It logs a warning.
        (0, "export w.fvw --box 0,-4,0,4,4,4 -o w.schem"),
        (1, "info missing.fvw"),
        (2, "info --nonsense"),
    ] {
        let (_, closed) = io::pipe().unwrap();
        let mut command = folder.command(arguments);
        exits_with(status, command.stdout(closed.try_clone().unwrap()).stderr(closed));
    }
    assert_eq!(folder.files(), ["w.fvw", "w.schem"]);
}

#[cfg(unix)]
#[test]
fn an_interrupted_export_keeps_the_old_file_and_leaves_no_other() {
    use std::fs;
    use std::os::unix::process::ExitStatusExt;

    use crate::support::{poll, signal};

    let folder = Folder::new();
    fs::write(folder.path("big.schem"), "old").unwrap();
    for (name, number) in [("INT", 2), ("TERM", 15)] {
        let export = "export --preset flat --box 0,-256,0,1024,0,1024 -o big.schem";
        let mut farvox = folder.command(export).spawn().unwrap();
        let draft = poll(|| (folder.files().len() > 1).then_some(()));
        signal(&farvox, name);
        assert_eq!((draft, farvox.wait().unwrap().signal()), (Some(()), Some(number)));
        assert_eq!(folder.files(), ["big.schem"]);
        assert_eq!(fs::read(folder.path("big.schem")).unwrap(), b"old");
    }
}
