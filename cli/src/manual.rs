//! Shell completions and man pages, made from the definition of the command line.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Context;
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

#[derive(Debug, clap::Subcommand)]
pub enum Command {
    /// Print a shell's completion script
    #[command(after_help = "\
Examples:
  minham completions bash > ~/.local/share/bash-completion/completions/minham
  minham completions fish > ~/.config/fish/completions/minham.fish")]
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Write the man pages
    #[command(after_help = "\
Examples:
  minham man ~/.local/share/man/man1")]
    Man {
        /// The directory to write them to
        dir: PathBuf,
    },
}

impl Command {
    pub fn run(self, mut program: clap::Command) -> anyhow::Result<ExitCode> {
        match self {
            Self::Completions { shell } => {
                // The generator panics when a write fails, so it gets a buffer.
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut program, "minham", &mut script);
                io::stdout().write_all(&script)?;
            }
            Self::Man { dir } => {
                program = program.disable_help_subcommand(true);
                program.build();
                write_pages(&program, &dir)
                    .with_context(|| format!("cannot write to {}", dir.display()))?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn write_pages(program: &clap::Command, dir: &Path) -> io::Result<()> {
    fs::create_dir_all(dir)?;
    for command in program.get_subcommands().chain([program]) {
        let source = concat!("minham ", env!("CARGO_PKG_VERSION"));
        let man = Man::new(command.clone().after_help(None)).source(source);
        let mut page = Vec::new();
        man.render(&mut page)?;
        if let Some(text) = command.get_after_help() {
            page.extend(examples(&text.to_string()).to_roff().bytes());
        }
        fs::write(dir.join(man.get_filename()), page)?;
    }
    Ok(())
}

/// Left to the generator, the examples would be run together as one paragraph.
fn examples(after_help: &str) -> Roff {
    let mut section = Roff::new();
    section.control("SH", ["EXAMPLES"]).control("nf", []);
    for line in after_help.lines().filter(|&line| line != "Examples:") {
        section.text([roman(line.trim_start())]);
    }
    section.control("fi", []);
    section
}
