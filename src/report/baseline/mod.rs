//! The findings of an earlier report, which a run is to hide.

mod by_fingerprint;
mod by_identity;

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;
use serde_json::Value;

use self::by_fingerprint::Fingerprinted;
use super::identity::Identity;
use super::json::FORMAT_VERSION;
use super::source::Sources;
use super::{Entry, fingerprint};
use crate::frontend::read_text;

const REMEDY: &str = "give --baseline a report that `threadproof check` wrote with `--format json` or `--format sarif`";

#[derive(Default)]
pub struct Baseline {
    identities: Vec<Identity>,
    /// The findings of a report that has no identities.
    fingerprinted: Vec<Fingerprinted>,
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self> {
        let read = || Self::of(&serde_json::from_str(&read_text(path)?).context("it is not valid JSON")?);
        read().with_context(|| format!("cannot use the baseline `{}`; {REMEDY}", path.display()))
    }

    /// Takes the findings shown, and those that the report's own baseline hid.
    fn of(report: &Value) -> Result<Self> {
        let (mut baseline, run) = (Self::default(), &report["runs"][0]);
        if report["tool"]["name"] == "threadproof" {
            let version = &report["format_version"];
            ensure!(*version == FORMAT_VERSION, "it has format version {version}, and not {FORMAT_VERSION}");
            let inherited = list(&report["hidden_findings"])?.iter().filter(|one| one["hidden_by"] == "baseline");
            for one in list(&report["findings"])?.iter().chain(inherited) {
                baseline.add(&one["identity"], &one["fingerprint"], &one["related"])?;
            }
        } else if run["tool"]["driver"]["name"] == "threadproof" {
            for one in list(&run["results"])? {
                let fingerprint = &one["partialFingerprints"]["primaryLocationLineHash"];
                baseline.add(&one["properties"]["identity"], fingerprint, &one["relatedLocations"])?;
            }
            for (index, fingerprint) in list(&run["properties"]["baselineFingerprints"])?.iter().enumerate() {
                baseline.add(&run["properties"]["baselineIdentities"][index], fingerprint, &Value::Null)?;
            }
        } else {
            bail!("it is not one of these")
        }
        Ok(baseline)
    }

    fn add(&mut self, identity: &Value, fingerprint: &Value, related: &Value) -> Result<()> {
        let hash = fingerprint::hash_in(fingerprint.as_str().context("a finding has no fingerprint")?).to_owned();
        match Option::deserialize(identity).context("a finding has a malformed identity")? {
            Some(identity) => self.identities.push(identity),
            None => self.fingerprinted.push(Fingerprinted { hash, related: related.as_array().map_or(0, Vec::len) }),
        }
        Ok(())
    }

    /// Whether it hides each entry. `files` are the program's.
    pub(super) fn hides(&self, entries: &[&Entry], files: &[&Path], sources: &Sources) -> Vec<bool> {
        let mut is_hidden = by_identity::hides(&self.identities, entries, files, sources);
        by_fingerprint::hide(&self.fingerprinted, entries, sources, &mut is_hidden);
        is_hidden
    }
}

fn list(value: &Value) -> Result<&Vec<Value>> {
    value.as_array().context("a list of findings is missing")
}
