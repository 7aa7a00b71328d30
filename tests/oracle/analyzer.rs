//! Runs the `threadproof` binary and reads its SARIF log.

use std::collections::BTreeSet;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;

use crate::behaviour::{ANY_LINE, NAMED_BY_LOCK_MISUSE};
use crate::minimum::Reached;

const FILE_NAME: &str = "program.c";
const TIME_LIMIT: Duration = Duration::from_secs(120);

/// The rule and line of each finding. The line is 0 for one that stands outside the program's file.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Findings(BTreeSet<(String, u32)>);

impl Findings {
    pub fn has(&self, rule: &str, line: u32) -> bool {
        self.0.iter().any(|(found, at)| found == rule && (*at == line || line == ANY_LINE))
    }

    pub fn lines(&self) -> impl Iterator<Item = u32> {
        self.0.iter().map(|&(_, line)| line)
    }

    /// A race or a deadlock counts on every line that it names.
    fn from_sarif(log: &Value) -> Result<Findings> {
        let mut findings = Findings::default();
        for result in log["runs"][0]["results"].as_array().context("the log has no results")? {
            let rule = result["ruleId"].as_str().context("a result has no rule")?;
            let related = match rule {
                "data-race" | "volatile-race" | "deadlock" => Some((rule, "relatedLocations")),
                "lock-misuse" => Some((NAMED_BY_LOCK_MISUSE, "relatedLocations")),
                _ => None,
            };
            let places = |(rule, list)| result[list].as_array().into_iter().flatten().map(move |place| (rule, place));
            for (rule, place) in [(rule, "locations")].into_iter().chain(related).flat_map(places) {
                let place = &place["physicalLocation"];
                let ours = place["artifactLocation"]["uri"].as_str().is_some_and(|uri| uri.ends_with(FILE_NAME));
                let line = place["region"]["startLine"].as_u64().filter(|_| ours).unwrap_or(0);
                findings.0.insert((rule.to_owned(), line.try_into()?));
            }
        }
        Ok(findings)
    }
}

impl<const N: usize> From<[(&str, u32); N]> for Findings {
    fn from(findings: [(&str, u32); N]) -> Findings {
        Findings(findings.into_iter().map(|(rule, line)| (rule.to_owned(), line)).collect())
    }
}

/// Fails unless the analysis is complete.
pub fn check(text: &str, options: &[&str]) -> Result<(Findings, Reached)> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join(FILE_NAME);
    std::fs::write(&file, text)?;
    let binary = std::env::var_os("THREADPROOF").unwrap_or_else(|| env!("CARGO_BIN_EXE_threadproof").into());
    let output = assert_cmd::Command::new(&binary)
        .args(["check", "-v", "--verify", "--jobs=1", "--format", "sarif"])
        .arg(&file)
        .args(options)
        .timeout(TIME_LIMIT)
        .output()
        .with_context(|| format!("cannot run {}", binary.display()))?;
    let messages = String::from_utf8_lossy(&output.stderr);
    let log = serde_json::from_slice::<Value>(&output.stdout);
    let Some(code @ (0 | 1)) = output.status.code() else {
        let notifications =
            log.iter().flat_map(|log| log["runs"][0]["invocations"][0]["toolExecutionNotifications"].as_array());
        let reasons: Vec<_> = notifications.flatten().filter_map(|note| note["message"]["text"].as_str()).collect();
        let errors: Vec<_> = messages.lines().filter(|line| !line.contains(" INFO ")).collect();
        bail!("no complete analysis ({}): {} {}", output.status, reasons.join("; "), errors.join("\n"));
    };
    let findings = Findings::from_sarif(&log.context("the log is not JSON")?)?;
    ensure!((code == 0) == findings.0.is_empty(), "exit code {code} with {} findings", findings.0.len());
    Ok((findings, Reached::in_log(&messages)))
}

#[test]
fn related_lines_count_for_races_alone() {
    use serde_json::json;
    let at = |uri, line| json!({"physicalLocation": {"artifactLocation": {"uri": uri}, "region": {"startLine": line}}});
    let log = json!({"runs": [{"results": [
        {"ruleId": "data-race", "locations": [at("a/program.c", 3)], "relatedLocations": [at("a/program.c", 8)]},
        {"ruleId": "assertion", "locations": [at("a/program.c", 5)], "relatedLocations": [at("a/program.c", 9)]},
        {"ruleId": "invalid-shift", "locations": [at("a/header.h", 7)]},
    ]}]});
    let expected = [("data-race", 3), ("data-race", 8), ("assertion", 5), ("invalid-shift", 0)];
    assert_eq!(Findings::from_sarif(&log).unwrap(), Findings::from(expected));
}
