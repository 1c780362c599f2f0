//! Completions and man pages.

use std::fs;
use std::process::{Command, Output};

fn minham(args: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_minham"));
    command.args(args).output().unwrap()
}

fn stdout(args: &[&str]) -> String {
    let output = minham(args);
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn each_shell_completes_commands_and_options() {
    for shell in ["bash", "zsh", "fish"] {
        let script = stdout(&["completions", shell]);
        assert!(script.contains("withdraw") && script.contains("up-to"));
    }
    assert_eq!(minham(&["completions", "csh"]).status.code(), Some(2));
}

#[test]
fn every_command_has_a_page_and_an_example() {
    let dir = tempfile::tempdir().unwrap();
    stdout(&["man", dir.path().to_str().unwrap()]);
    let help = stdout(&["--help"]);
    let commands = help
        .lines()
        .skip_while(|&line| line != "Commands:")
        .skip(1)
        .filter(|line| !line.starts_with("   "))
        .map_while(|line| line.split_whitespace().next())
        .filter(|&name| name != "help");
    let mut pages = 1;
    for name in commands {
        let page = fs::read_to_string(dir.path().join(format!("minham-{name}.1"))).unwrap();
        let (_, examples) = page.split_once(".SH EXAMPLES").expect(name);
        assert!(examples.contains(&format!("minham {name}")), "{name}");
        pages += 1;
    }
    assert_eq!(fs::read_dir(dir.path()).unwrap().count(), pages);
}

#[test]
fn a_directory_that_cannot_be_made_is_named() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let path = file.path().to_str().unwrap();
    let output = minham(&["man", path]);
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains(path));
}
