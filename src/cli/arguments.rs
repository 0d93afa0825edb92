//! The commands and their options. Help, completions and the man page all come from here.

use std::path::PathBuf;
use std::time::Duration;

use bellcert::{Options, Sweep};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

#[derive(Parser)]
#[command(name = "bellcert", version, about, after_help = OVERVIEW)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

const OVERVIEW: &str = "\
Exit codes:
  0  pass       every check is proved
  1  fail       a check is refuted, or a claim does not follow
  2  error      a file is unreadable, incomplete or past a limit
  3  undecided  nothing is refuted, but something is not proved

Examples:
  bellcert new trapdoor > mine.bell
  bellcert verify mine.bell
  bellcert paper main.tex";

#[derive(Subcommand)]
pub enum Command {
    /// Prove or refute certificates
    #[command(after_help = "\
Exit codes: 0 pass, 1 fail, 2 error, 3 undecided.

Examples:
  bellcert verify trapdoor.bell --claim 'capacity <= 0.585'
  bellcert verify dicode_erasure.bell --set eps=1/2
  bellcert verify certificates --format html > report.html")]
    Verify(Verify),
    /// Check each \certified claim of a LaTeX manuscript
    #[command(after_help = "\
Exit codes are those of `verify`. A manuscript with no claim is an error.

Examples, for a manuscript with $C \\le \\certified{trapdoor.bell}{capacity <=}{0.585}$:
  bellcert paper main.tex
  bellcert paper main.tex --format github")]
    Paper(Paper),
    /// Find what a file lacks, verify it, and write the certificate
    #[command(after_help = "\
Given only a channel, it finds an upper and a lower bound. Ctrl-C, SIGTERM and SIGHUP keep the best so far.

Examples:
  echo 'use trapdoor' | bellcert solve - -o trapdoor.bell
  bellcert solve model.bell -o out.bell --nodes 4 --lower --seconds 60
  bellcert solve model.bell -o out.bell --table test=test.npy --table h=results.mat:V
  bellcert solve dicode.bell -o curve --sweep eps=0.05:0.95:19")]
    Solve(Solve),
    /// Verify a certificate, and write its upper bounds as theorems that Rocq checks
    #[command(after_help = "\
Exit codes are those of `verify`. What cannot be stated in Rocq is an error. `make` needs Rocq and its Interval library.

Examples:
  bellcert export trapdoor.bell -o proof && make -C proof
  bellcert export dicode_erasure.bell -o proof --force --set eps=1/2")]
    Export(Export),
    /// Print an expression, a channel's tables, or the reward and the next state, exactly
    #[command(after_help = "\
The file needs no more than a channel. Without a state, values are formulas in it.

Examples:
  bellcert eval trapdoor.bell
  bellcert eval trapdoor.bell channel
  bellcert eval trapdoor.bell 'next(z, 1)'
  bellcert eval trapdoor.bell 'residual(z, 0)' --state 'z[0,0] = 1/3, z[0,1] = 2/3'
  bellcert eval dicode_erasure.bell rho --set eps=1/2")]
    Eval(Eval),
    /// Print a starting file that passes, or list the channels
    #[command(after_help = "Examples:\n  bellcert new\n  bellcert new trapdoor > mine.bell")]
    New {
        /// A built-in channel, or `custom` for one of your own
        channel: Option<String>,
    },
    /// Print completions for a shell
    #[command(
        after_help = "Example:\n  bellcert completions bash > ~/.local/share/bash-completion/completions/bellcert"
    )]
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    #[command(after_help = "Example:\n  bellcert man | man -l -")]
    Man,
}

#[derive(Args)]
pub struct Verify {
    /// Certificates, folders of `.bell` files, or `-` for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Fix a parameter; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// Add a claim; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub claim: Vec<String>,
    #[command(flatten)]
    pub checking: Checking,
}

#[derive(Args)]
pub struct Paper {
    /// The main file of the manuscript
    #[arg(value_name = "MAIN.tex", value_hint = ValueHint::FilePath)]
    pub main: PathBuf,
    #[command(flatten)]
    pub checking: Checking,
}

#[derive(Args)]
pub struct Solve {
    /// A channel, with any part of a certificate; or `-` for standard input
    #[arg(value_name = "MODEL", value_hint = ValueHint::FilePath)]
    pub model: PathBuf,
    /// The certificate to write; with `--sweep`, a folder
    #[arg(long, short, value_name = "OUT")]
    pub output: PathBuf,
    /// Time for the whole search
    #[arg(long, value_name = "N", value_parser = seconds, default_value = "10")]
    pub seconds: Duration,
    /// Search the Q-graphs of up to N nodes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=64))]
    pub nodes: Option<u8>,
    /// Find a lower bound too
    #[arg(long)]
    pub lower: bool,
    /// Go on from MODEL, a certificate that `solve` has written; no bound gets worse
    #[arg(long = "continue", conflicts_with_all = ["sweep", "table", "set"])]
    pub continues: bool,
    /// Solve at evenly spaced values of a parameter, and write a table and a plot
    #[arg(long, value_name = "NAME=FROM:TO:COUNT")]
    pub sweep: Option<Sweep>,
    /// Fix a parameter; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// Take a table from a .csv, .txt or .npy file, or from FILE.mat:VARIABLE; may be repeated
    ///
    /// NAME is test, h, source, encoder, channel, transition, next_state or next_node. Axes are in the order of the
    /// table's arguments, with the outcome last.
    #[arg(long, value_name = "NAME=FILE", value_parser = table)]
    pub table: Vec<(String, PathBuf)>,
    /// Seed for the search among graphs
    #[arg(long, value_name = "N", default_value = "0")]
    pub seed: u64,
    /// Replace files that exist, keeping their permissions
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub checking: Checking,
}

#[derive(Args)]
pub struct Export {
    /// A certificate, or `-` for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// The folder to write
    #[arg(long, short, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub output: PathBuf,
    /// Fix a parameter; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// Add a claim; may be repeated
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    pub claim: Vec<String>,
    /// Write into a folder that exists, replacing only an earlier export's files
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub checking: Checking,
}

#[derive(Args)]
pub struct Checking {
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,
    /// Time for each certificate, after which what is left is undecided [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Use no machine floating point in a proof; much slower, so a large file may run out of time
    #[arg(long)]
    exact: bool,
    /// Make a file with a warning an error
    #[arg(long)]
    strict: bool,
    /// Threads to use, and files to verify at once [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
}

impl Checking {
    pub fn options(&self) -> Options {
        let options = self.timeout.into_iter().fold(Options::new(), Options::timeout);
        let options = if self.exact { options.exact() } else { options };
        let options = if self.strict { options.strict() } else { options };
        if self.format == Format::Html { options.illustrated() } else { options }
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    /// For a person
    Text,
    /// For a program
    Json,
    /// JUnit XML, for a CI server
    Junit,
    /// Annotations, for GitHub Actions
    Github,
    /// One page with pictures, to send to a colleague
    Html,
}

#[derive(Args)]
pub struct Eval {
    /// A certificate, or `-` for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Such as `channel(. | 0, 1)` or `reward(z, 0)`; without it, a step of the program, or else the channel's tables
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    pub expression: Option<String>,
    /// The state: `z[0,0] = 1/2, z[1,1] = 1/2`, or a finite program's labels, `0, 1`
    #[arg(long, allow_hyphen_values = true)]
    pub state: Option<String>,
    /// Fix a parameter; may be repeated
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<String>,
    /// The form of the answer
    #[arg(long, value_parser = ["text", "json"], default_value = "text")]
    pub format: String,
    /// Time after which it gives up [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

fn table(text: &str) -> Result<(String, PathBuf), &'static str> {
    let parts = text.split_once('=').filter(|(name, file)| !name.is_empty() && !file.is_empty());
    let (name, file) = parts.ok_or("expected NAME=FILE, such as test=test.npy")?;
    // After `=`, some shells leave a tilde as it is.
    let at_home = file.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest)));
    Ok((name.trim().into(), at_home.unwrap_or(file.into())))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        _ => Err("expected a number of seconds, such as 10 or 0.5"),
    }
}
