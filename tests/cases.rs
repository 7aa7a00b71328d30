//! Runs each program in `tests/cases` and `llvm-tests`, and compares the report with its comments.
//!
//! | Comment | Meaning |
//! |---|---|
//! | `alarm: RULE, ...` | This line can really fail so, and must be reported |
//! | `or assumes: TEXT` | With less effort, the report may list this assumption instead of the line's alarm |
//! | `may: RULE, ...` | A report on this line is tolerated |
//! | `allow: RULE, ...` | The rule is not judged in this file |
//! | `options: ...` | Options for `threadproof check`. Each such line is a run of its own |
//! | `incomplete: TEXT` | The run is incomplete, for a reason with this text |
//! | `assumes: TEXT` | An assumption has this text |
//! | `message: TEXT` | The text report has this |
//!
//! Any other finding is a false alarm. IR has no source lines, so there a comment speaks of its whole function.
//!
//! Each program with an `alarm` is also a test named `minimized/...`, which runs it at one of the settings of `minimum`
//! and looks only for misses. With `CASES_MINIMIZED=all` it runs at each of them. `THREADPROOF` names another binary.

mod minimum;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::{Arc, Mutex};

use libtest_mimic::{Arguments, Failed, Trial};
use minimum::{Reached, SETTINGS};
use serde_json::Value;

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut sources = Vec::new();
    ["tests/cases", "llvm-tests"].iter().for_each(|folder| collect(&root.join(folder), &mut sources));
    sources.sort();
    let (mut trials, tally) = (Vec::new(), Arc::new(Mutex::new(Tally::default())));
    for source in sources {
        let (name, tally) = (source.strip_prefix(root).unwrap().display().to_string(), tally.clone());
        let (case, settings) = (Case::read(source.clone()), settings_for(&name));
        if case.requires_findings() {
            trials.push(Trial::test(format!("minimized/{name}"), move || case.judge_minimized(settings, &tally)));
        }
        trials.push(Trial::test(name, move || Case::read(source).judge()));
    }
    let conclusion = libtest_mimic::run(&Arguments::from_args(), trials);
    if let Tally { runs: runs @ 1.., reached } = *tally.lock().unwrap() {
        println!("of {runs} minimized runs, {reached}");
        assert!(conclusion.num_filtered_out > 0 || reached.has_all(), "a mechanism went untested");
    }
    conclusion.exit();
}

#[derive(Clone, Copy, Default)]
struct Tally {
    runs: usize,
    reached: Reached,
}

fn settings_for(name: &str) -> &'static [&'static str] {
    if std::env::var_os("CASES_MINIMIZED").is_some_and(|value| value == "all") {
        return &SETTINGS;
    }
    std::slice::from_ref(&SETTINGS[name.bytes().map(usize::from).sum::<usize>() % SETTINGS.len()])
}

fn collect(folder: &Path, sources: &mut Vec<PathBuf>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            collect(&path, sources);
        } else if path.extension().is_some_and(|extension| extension == "c" || extension == "ll") {
            sources.push(path);
        }
    }
}

struct Case {
    source: PathBuf,
    text: String,
    is_ir: bool,
}

fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

impl Case {
    fn read(source: PathBuf) -> Self {
        Self { text: fs::read_to_string(&source).unwrap(), is_ir: source.extension().unwrap() == "ll", source }
    }

    /// Each comment with this tag, and the line or function that it stands in.
    fn tagged(&self, tag: &str) -> Vec<(String, &str)> {
        let (start, mut function) = (format!("{} {tag}:", if self.is_ir { ";" } else { "//" }), "");
        let mut found = Vec::new();
        for (number, line) in (1..).zip(self.text.lines()) {
            if line.starts_with("define ") {
                function = line.split(['@', '(']).nth(1).unwrap();
            }
            if let Some((_, rest)) = line.split_once(&start) {
                let place = if self.is_ir { format!("@{function}") } else { format!("line {number}") };
                found.push((place, rest.split(" // ").next().unwrap().trim()));
            }
        }
        found
    }

    fn rules(&self, tag: &str) -> BTreeSet<(String, &str)> {
        let tagged = self.tagged(tag);
        tagged.iter().flat_map(|(place, rules)| rules.split(", ").map(|rule| (place.clone(), rule))).collect()
    }

    fn run(&self, format: &str, options: &str) -> Output {
        Command::new(std::env::var_os("THREADPROOF").unwrap_or_else(|| env!("CARGO_BIN_EXE_threadproof").into()))
            .current_dir(self.source.parent().unwrap())
            .args(["check", "--verify", "--jobs", "1", "--timeout", "60", "--format", format])
            .arg(self.source.file_name().unwrap())
            .args(shlex::split(options).unwrap())
            .output()
            .unwrap()
    }

    /// A finding of a rule in `grouped` counts at every place that it names.
    fn reported<'a>(&self, report: &'a Value, grouped: &[&str]) -> BTreeSet<(String, &'a str)> {
        let mut reported = BTreeSet::new();
        for finding in items(&report["findings"]) {
            let rule = finding["rule"].as_str().unwrap();
            let related = items(&finding["related"]).filter(|_| grouped.contains(&rule));
            for place in related.chain([finding]).map(|named| &named["place"]) {
                let file = place["file"].as_str().unwrap();
                let place = match self.source.ends_with(file) {
                    _ if self.is_ir => format!("@{}", place["function"].as_str().unwrap_or_default()),
                    true => format!("line {}", place["line"]),
                    false => format!("{file}:{}", place["line"]),
                };
                reported.insert((place, rule));
            }
        }
        reported
    }

    /// The options of each.
    fn runs(&self) -> Vec<&str> {
        let mut runs: Vec<&str> = self.tagged("options").into_iter().map(|(_, options)| options).collect();
        runs.resize(runs.len().max(1), "");
        runs
    }

    fn judge(&self) -> Result<(), Failed> {
        for options in self.runs() {
            let mut faults = self.faults(options);
            faults.extend(self.misses_of_last_resort(options));
            if !faults.is_empty() {
                let shown = self.run("text", options);
                let shown = String::from_utf8_lossy(&shown.stdout) + String::from_utf8_lossy(&shown.stderr);
                return Err(format!("{options}\n{}\n\n{shown}", faults.join("\n")).into());
            }
        }
        Ok(())
    }

    fn requires_findings(&self) -> bool {
        !self.rules("alarm").is_empty() && self.tagged("incomplete").is_empty()
    }

    fn judge_minimized(&self, settings: &[&str], tally: &Mutex<Tally>) -> Result<(), Failed> {
        let mut misses = Vec::new();
        for options in self.runs() {
            // A case that names its level does not hold at the coarse one.
            let may_be_coarse = |setting: &str| setting.contains("isolation") || setting.contains("budget");
            for setting in settings.iter().filter(|setting| !options.contains("--precision") || !may_be_coarse(setting))
            {
                let output = self.run("json", &format!("-v {setting} {options}"));
                misses.extend(self.misses(&output, &format!("{setting} {options}")));
                let mut tally = tally.lock().unwrap();
                tally.runs += 1;
                tally.reached += Reached::in_log(&String::from_utf8_lossy(&output.stderr));
            }
        }
        if misses.is_empty() { Ok(()) } else { Err(misses.join("\n").into()) }
    }

    /// The coarse level keeps memory in another way.
    fn misses_of_last_resort(&self, options: &str) -> Vec<String> {
        if !self.requires_findings() || options.contains("--precision") {
            return Vec::new();
        }
        self.misses(&self.run("json", &format!("--precision=coarse {options}")), "--precision=coarse")
    }

    /// With less effort a run may report more, but never less.
    fn misses(&self, output: &Output, setting: &str) -> Vec<String> {
        let report = serde_json::from_slice::<Value>(&output.stdout).unwrap_or_default();
        let (alarms, reported) =
            (self.rules("alarm"), self.reported(&report, &["data-race", "deadlock", "lock-misuse"]));
        let is_listed = |text| items(&report["assumptions"]).any(|one| one["message"].as_str().unwrap().contains(text));
        let is_assumed =
            |place: &String| self.tagged("or assumes").iter().any(|(at, text)| at == place && is_listed(*text));
        let missed = (alarms.difference(&reported).filter(|(place, _)| !is_assumed(place)))
            .map(|(place, rule)| format!("MISSED {rule} at {place} with {setting}"));
        missed
            .chain(items(&report["gaps"]).map(|gap| format!("incomplete with {setting}: {}", gap["reason"])))
            .collect()
    }

    fn faults(&self, options: &str) -> Vec<String> {
        let output = self.run("json", options);
        let Ok(report) = serde_json::from_slice::<Value>(&output.stdout) else { return vec!["no report".into()] };
        let (reported, alarms, tolerated) =
            (self.reported(&report, &["data-race", "deadlock"]), self.rules("alarm"), self.rules("may"));
        let is_allowed = |rule: &str| self.rules("allow").iter().any(|(_, allowed)| *allowed == rule);
        let missed = alarms.difference(&reported).map(|(place, rule)| format!("MISSED {rule} at {place}"));
        let spurious = reported.difference(&alarms).filter(|one| !tolerated.contains(one) && !is_allowed(one.1));
        let mut faults: Vec<_> =
            missed.chain(spurious.map(|(place, rule)| format!("false {rule} at {place}"))).collect();

        let expected = if self.tagged("incomplete").is_empty() { i32::from(!reported.is_empty()) } else { 3 };
        if output.status.code() != Some(expected) {
            faults.push(format!("{} and not {expected}", output.status));
        }
        for (tag, list, field) in [("incomplete", "gaps", "reason"), ("assumes", "assumptions", "message")] {
            for (_, text) in self.tagged(tag) {
                if !items(&report[list]).any(|item| item[field].as_str().unwrap().contains(text)) {
                    faults.push(format!("none of the {list} says: {text}"));
                }
            }
        }
        if let messages @ [_, ..] = &self.tagged("message")[..] {
            let shown = String::from_utf8(self.run("text", options).stdout).unwrap();
            // The excerpts show the comments themselves.
            let shown: Vec<_> = shown.lines().map(|line| line.split("// message:").next().unwrap()).collect();
            let absent = messages.iter().filter(|(_, text)| !shown.iter().any(|line| line.contains(text)));
            faults.extend(absent.map(|(_, text)| format!("the report does not say: {text}")));
        }
        faults
    }
}
