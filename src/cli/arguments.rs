//! The command line.

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum};

use crate::finding::{Precision, Rule, Scheduler};
use crate::frontend::{SCREEN_COMMAND, llvm_version};
use crate::solve::Minimum;

const EXIT_CODES: &str = "Exit codes:
  0  Complete, no findings
  1  Complete, with findings
  2  Bad usage or input
  3  Incomplete: the report is written, and claims no proof";

static VERSION: LazyLock<String> = LazyLock::new(|| format!("{} (LLVM {})", env!("CARGO_PKG_VERSION"), llvm_version()));

#[derive(Parser)]
#[command(version = VERSION.as_str(), about, after_help = EXIT_CODES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Log progress to standard error; repeat for more detail
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 100)]
    pub verbose: u8,
}

#[derive(Subcommand)]
pub enum Command {
    /// Prove a program free of run-time errors and data races, or show where they can happen
    #[command(after_help = EXIT_CODES)]
    Check(Box<Check>),
    /// Show that optimizing a program adds no write to shared memory and no error, or where it does
    #[command(after_help = EXIT_CODES)]
    Confirm(Box<Confirm>),
    /// Print the clang flags that make IR best for analysis
    Cflags,
    /// Describe a rule, or list all rules
    Explain {
        /// A rule's id, such as data-race
        #[arg(value_parser = rule(), hide_possible_values = true)]
        rule: Option<Rule>,
    },
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
    #[command(name = SCREEN_COMMAND, hide = true)]
    Screen { folder: PathBuf, inputs: Vec<PathBuf> },
}

#[derive(Args)]
pub struct Check {
    /// The C files, IR files and archives of one program; with -p, the files and folders to take from the build
    #[arg(value_name = "INPUT", required_unless_present = "database")]
    pub inputs: Vec<PathBuf>,
    /// Take the inputs and their flags from this compile_commands.json, or from the one in this folder
    #[arg(short = 'p', value_name = "PATH")]
    pub database: Option<PathBuf>,
    /// With -p, take the files of this CMake or Meson target, and of the libraries that it links
    #[arg(long = "build-target", value_name = "NAME", value_delimiter = ',', requires = "database")]
    pub build_targets: Vec<String>,
    /// With -p, leave out this file or folder, or the entry that writes this object
    #[arg(long, value_name = "PATH", requires = "database")]
    pub exclude: Vec<PathBuf>,
    /// With -p, find what the database has under the folder THERE in the folder HERE
    #[arg(long = "map-path", value_name = "THERE=HERE", value_parser = two_folders, requires = "database")]
    pub mapped_paths: Vec<(String, PathBuf)>,
    /// With -p, assume that this flag of the build changes no meaning; a last * stands for any ending
    #[arg(long = "drop-flag", value_name = "FLAG", allow_hyphen_values = true, requires = "database")]
    pub dropped_flags: Vec<String>,
    /// The file that describes the program's threads, locks and inputs [default: threadproof.toml, if there is one]
    #[arg(long, value_name = "FILE")]
    pub config: Option<PathBuf>,
    /// Do not read threadproof.toml
    #[arg(long, conflicts_with = "config")]
    pub no_config: bool,
    /// Flags for compiling the C inputs, such as -I, -D and --target
    #[arg(value_name = "CLANG ARGS", last = true)]
    pub clang_arguments: Vec<OsString>,
    /// Compile C with these flags, as it ships [default: -O2]
    #[arg(long, value_name = "FLAGS", num_args = 0..=1, require_equals = true, default_missing_value = "-O2")]
    #[arg(value_parser = words)]
    pub optimized: Option<Words>,
    /// How threads share the processors [default: chosen by the program's runtime]
    #[arg(long, value_parser = scheduler())]
    pub scheduler: Option<Scheduler>,
    /// How much time to spend on avoiding false alarms; every level is sound [default: default]
    #[arg(long, value_name = "LEVEL", value_parser = precision())]
    pub precision: Option<Precision>,
    /// The function at which the program starts [default: main]
    #[arg(long, value_name = "FUNCTION")]
    pub entry: Option<String>,
    /// Load one more runtime model, such as sv-comp
    #[arg(long = "model", value_name = "NAME|FILE")]
    pub models: Vec<String>,
    /// Use this many threads [default: one for each processor]
    #[arg(short, long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
    /// Stop with an incomplete report after this time
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Stop with an incomplete report beyond this much memory, such as 512M or 4G
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    pub max_memory: Option<u64>,
    /// Check the finished analysis by an independent pass; if that fails, the run is incomplete
    #[arg(long, alias = "self-check")]
    pub verify: bool,
    /// Set these groups of effort thresholds and instance limits to their minimum
    #[arg(long, hide = true, value_name = "GROUP", value_delimiter = ',', value_parser = minimum())]
    pub minimize: Vec<Minimum>,
    /// Print the lowered program in place of analysing it
    #[arg(long, hide = true)]
    pub dump_ir: bool,
    #[command(flatten)]
    pub reporting: Reporting,
}

#[derive(Args)]
pub struct Confirm {
    /// A file of the optimized IR, in place of compiling the inputs again; repeat for each
    #[arg(long, value_name = "IR", conflicts_with = "optimized")]
    pub against: Vec<PathBuf>,
    #[command(flatten)]
    pub check: Check,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Reporting")]
pub struct Reporting {
    /// The form of the report
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Write the report to this file, not to standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write one more report, such as sarif=threadproof.sarif
    #[arg(long = "report", value_name = "FORMAT=FILE", value_parser = format_and_file)]
    pub reports: Vec<(Format, PathBuf)>,
    /// Report a rule that is off by default; `threadproof explain` lists the rules
    #[arg(long, value_name = "RULE", value_parser = rule(), value_delimiter = ',', hide_possible_values = true)]
    pub enable: Vec<Rule>,
    /// Leave a rule's findings and checks out of the report
    #[arg(long, value_name = "RULE", value_parser = rule(), value_delimiter = ',', hide_possible_values = true)]
    pub disable: Vec<Rule>,
    /// Hide the findings that this earlier JSON or SARIF report has
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Exit with 0 in spite of findings; bad input and incomplete runs still fail
    #[arg(long)]
    pub exit_zero: bool,
    /// Print the values that variables can have at this line
    #[arg(long, value_name = "FILE:LINE", value_parser = file_and_line)]
    pub show_ranges: Vec<(PathBuf, u32)>,
    /// Print the shared variables, with the threads that use each and their locks
    #[arg(long)]
    pub show_interferences: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    Sarif,
    Html,
    Gitlab,
}

fn format_and_file(text: &str) -> Result<(Format, PathBuf), &'static str> {
    let parts = text.split_once('=').filter(|(_, file)| !file.is_empty());
    let parsed = parts.and_then(|(format, file)| Some((Format::from_str(format, false).ok()?, file.into())));
    parsed.ok_or("give text, json, sarif, html or gitlab, and a file, such as html=report.html")
}

fn two_folders(text: &str) -> Result<(String, PathBuf), &'static str> {
    let folders = text.split_once('=').filter(|(there, here)| !there.is_empty() && !here.is_empty());
    folders.map(|(there, here)| (there.into(), here.into())).ok_or("write two folders, as in /home/ci/project=.")
}

fn file_and_line(text: &str) -> Result<(PathBuf, u32), &'static str> {
    let parsed = text.rsplit_once(':').and_then(|(file, line)| Some((file, line.parse().ok()?)));
    let parsed = parsed.filter(|(file, line)| !file.is_empty() && *line > 0);
    parsed.map(|(file, line)| (file.into(), line)).ok_or("give a file and a line, such as main.c:40")
}

fn rule() -> impl TypedValueParser<Value = Rule> {
    PossibleValuesParser::new(Rule::ALL.map(Rule::id)).try_map(|id| Rule::from_id(&id).ok_or("no such rule"))
}

fn scheduler() -> impl TypedValueParser<Value = Scheduler> {
    PossibleValuesParser::new(["parallel", "priority"].map(PossibleValue::new))
        .map(|name| if name == "priority" { Scheduler::Priority } else { Scheduler::Parallel })
}

fn precision() -> impl TypedValueParser<Value = Precision> {
    let levels = [Precision::Coarse, Precision::Fast, Precision::Default, Precision::High];
    // The last resort can be asked for so that it can be tested.
    PossibleValuesParser::new(levels.map(|level| PossibleValue::new(level.name()).hide(level == Precision::Coarse)))
        .try_map(move |name| levels.into_iter().find(|level| level.name() == name).ok_or("no such level"))
}

fn minimum() -> impl TypedValueParser<Value = Minimum> {
    PossibleValuesParser::new(Minimum::NAMED.map(|(name, _)| name)).try_map(|name| {
        Minimum::NAMED.into_iter().find_map(|(known, group)| (known == name).then_some(group)).ok_or("no such group")
    })
}

/// One value, which clap would take for many if it were written as a `Vec`.
type Words = Vec<String>;

fn words(text: &str) -> Result<Words, &'static str> {
    shlex::split(text).ok_or("close the quote")
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("give a positive number of seconds, such as 60 or 0.5")
}

/// `4G`, `4GB` and `4GiB` are all 4 × 2³⁰ bytes.
fn bytes(text: &str) -> Result<u64, &'static str> {
    const ADVICE: &str = "give a positive size with the unit K, M, G or T, such as 512M or 4G";
    let number = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let shift = match text[number.len()..].to_ascii_lowercase().as_str() {
        "" | "b" => 0,
        "k" | "kb" | "kib" => 10,
        "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        "t" | "tb" | "tib" => 40,
        _ => return Err(ADVICE),
    };
    let bytes = number.trim().parse::<f64>().map_err(|_| ADVICE)? * (1u64 << shift) as f64;
    if bytes >= 1.0 { Ok(bytes as u64) } else { Err(ADVICE) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_binary_in_any_spelling() {
        for text in ["1536M", "1536 mb", "1.5G", "1.5GiB", "1572864k", "1610612736"] {
            assert_eq!(bytes(text), Ok(1536 << 20), "{text}");
        }
        for text in ["", "G", "0", "-1G", "4X", "inf", "nan", "1,5G"] {
            assert!(bytes(text).is_err(), "{text}");
        }
    }
}
