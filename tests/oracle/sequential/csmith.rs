//! Programs from Csmith, given inputs and probes. They are larger and stranger than ours, and free of errors.

use std::process::Command;

use anyhow::Result;

use crate::case::Case;
use crate::native;
use crate::source::Source;

const RUNS: usize = 12;
const MOST_PROBES: usize = 80;
const MOST_INPUTS: usize = 4;

pub fn case(seed: u64) -> Result<Case> {
    // Csmith leaves a file in its working directory.
    let folder = tempfile::tempdir()?;
    let text = native::output_of(
        Command::new("csmith")
            .current_dir(&folder)
            .args(["--seed", &seed.to_string(), "--concise", "--no-argc", "--no-packed-struct"])
            .args(["--max-funcs", "3", "--max-block-depth", "3", "--max-expr-complexity", "5", "--max-array-dim", "2"]),
    )?;
    let source = instrument(&text);
    Ok(Case::new(&source, &native::observe(&source, RUNS)?, &[]))
}

/// Varies some globals at the start, and probes each one where Csmith would add it to its checksum.
fn instrument(text: &str) -> Source {
    let mut source = Source::new(&[]);
    source.clang_arguments.push("-I/usr/include/csmith");
    let mut inputs = Vec::new();
    for line in text.lines().map(str::trim) {
        if let ["static", "int32_t" | "uint32_t" | "int16_t" | "uint8_t", name, "=", _] =
            line.split(' ').collect::<Vec<_>>()[..]
            && name.starts_with("g_")
            && !name.contains('[')
        {
            inputs.push(name);
        }
        if let Some(arguments) = line.strip_prefix("transparent_crc(") {
            match arguments.split_once(',') {
                Some((value, _)) if source.probe_count() < MOST_PROBES => source.probe("unsigned long", value),
                _ => source.write(";"),
            }
        } else if line.starts_with("platform_main_begin") {
            inputs.iter().take(MOST_INPUTS).for_each(|name| source.write(format!("{name} ^= tp_any_int(0, 1);")));
        } else if !line.starts_with("crc32_gentab") && !line.starts_with("platform_main_end") {
            source.write(line);
        }
    }
    source
}

#[test]
fn checksums_become_probes() {
    let text = "static int32_t g_2 = 7L;\nint main (void)\n{\nplatform_main_begin();\ncrc32_gentab();\n\
                transparent_crc(g_2, \"g_2\", print_hash_value);\n}";
    let instrumented = instrument(text).finish(|_, _, _| {});
    assert!(instrumented.contains("{\n  g_2 ^= tp_any_int(0, 1);\n  probe_8(g_2);\n}"), "{instrumented}");
}
