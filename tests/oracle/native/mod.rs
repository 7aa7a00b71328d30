//! Compiles a program under UBSan and ASan, and really runs it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use anyhow::{Context, Result, anyhow, bail, ensure};

use crate::behaviour::{Behaviour, Error, Number};
use crate::source::Source;

const FILE_NAME: &str = "program.c";
const SANITIZERS: &str = "-fsanitize=address,signed-integer-overflow,shift,integer-divide-by-zero,array-bounds,\
    float-cast-overflow,null,alignment,unreachable,function,bool,nonnull-attribute,returns-nonnull-attribute";

/// Compiled once for all programs. The name is replaced whole, as another test process may be linking it.
static HARNESS: LazyLock<Result<PathBuf>> = LazyLock::new(|| {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    let scratch = tempfile::tempdir_in(folder)?;
    std::fs::write(scratch.path().join("harness.c"), include_str!("harness.c"))?;
    output_of(clang().current_dir(&scratch).args(["-O1", "-c", "harness.c"]))?;
    let object = folder.join("oracle-harness.o");
    std::fs::rename(scratch.path().join("harness.o"), &object)?;
    Ok(object)
});

pub fn clang() -> Command {
    let mut clang = Command::new("clang-22");
    clang.args(["-w", "-I", concat!(env!("CARGO_MANIFEST_DIR"), "/runtime-model")]);
    clang
}

pub fn output_of(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {name}"))?;
    ensure!(output.status.success(), "{name} failed ({}): {}", output.status, String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}

/// What the program does in this many runs. The inputs of each run are the same every time.
pub fn observe(source: &Source, runs: usize) -> Result<Behaviour> {
    let folder = tempfile::tempdir()?;
    let executable = build(source, folder.path())?;
    let output = output_of(Command::new(&executable).arg(runs.to_string()))?;

    let mut behaviour = Behaviour::default();
    let mut traces = BTreeSet::new();
    for record in output.lines() {
        match record.split(' ').collect::<Vec<_>>()[..] {
            ["signed", line, bits] => {
                behaviour.see(line.parse()?, Number::Integer((bits.parse::<u64>()? as i64).into()))
            }
            ["unsigned", line, bits] => behaviour.see(line.parse()?, Number::Integer(bits.parse()?)),
            ["real", line, bits] => behaviour.see(line.parse()?, Number::Real(bits.parse()?)),
            ["error", kind, line] => _ = behaviour.errors.insert((line.parse()?, error_of(kind)?)),
            ["trace", kind, ref addresses @ ..] => _ = traces.insert((error_of(kind)?, addresses.to_vec())),
            _ => bail!("the harness printed `{record}`"),
        }
    }
    for (error, addresses) in traces {
        behaviour.errors.insert((innermost_line(&executable, &addresses)?, error));
    }
    Ok(behaviour)
}

fn build(source: &Source, folder: &Path) -> Result<PathBuf> {
    let text = source.finish(|out, line, c_type| {
        let (kind, widest) = match c_type {
            "float" | "double" => ("real", "double"),
            "unsigned long" => ("unsigned", "unsigned long long"),
            _ => ("signed", "long long"),
        };
        out.write(format!("void record_{kind}(int, {widest});\nrecord_{kind}({line}, value);"));
    });
    std::fs::write(folder.join(FILE_NAME), text)?;
    output_of(
        clang()
            .current_dir(folder)
            .args(["-gline-tables-only", "-O0", "-no-pie", SANITIZERS, "-fstrict-flex-arrays=1"])
            // Each floating-point exception is raised where the source raises it, and nowhere else.
            .args(["-ffp-contract=off", "-ffp-exception-behavior=strict"])
            .args(["-Dmain=program_main", "-Dmalloc=fallible_malloc", "-o", "program", FILE_NAME])
            .args(&source.clang_arguments)
            .arg(HARNESS.as_ref().map_err(|error| anyhow!("{error:#}"))?)
            .arg("-lm"),
    )?;
    Ok(folder.join("program"))
}

fn innermost_line(executable: &Path, addresses: &[&str]) -> Result<u32> {
    let mut symbolizer = Command::new("llvm-symbolizer-22");
    let places =
        output_of(symbolizer.args(["--basenames", "--functions=none", "--obj"]).arg(executable).args(addresses))?;
    let line = places.lines().find_map(|place| place.strip_prefix(FILE_NAME)?.split(':').nth(1));
    Ok(line.context("an error lies outside the program")?.parse()?)
}

fn error_of(kind: &str) -> Result<Error> {
    Ok(match kind {
        "assertion" => Error::Assertion,
        "heap-use-after-free" | "stack-use-after-return" | "stack-use-after-scope" => Error::DanglingPointer,
        "integer-divide-by-zero" => Error::DivisionByZero,
        "signed-integer-overflow" | "invalid-shift-base" => Error::IntegerOverflow,
        "null-call" | "function-type-mismatch" => Error::InvalidCall,
        "float-cast-overflow" | "invalid-bool-load" | "invalid-enum-load" => Error::InvalidConversion,
        "float-exception" => Error::InvalidFloat,
        "double-free" | "bad-free" => Error::InvalidFree,
        "invalid-shift-exponent" => Error::InvalidShift,
        "misaligned-pointer-use" | "alignment-assumption" => Error::MisalignedAccess,
        "negative-shifted" => Error::NegativeShifted,
        "null-pointer-use" | "invalid-null-argument" | "invalid-null-return" => Error::NullDereference,
        "out-of-bounds-index" | "use-after-poison" => Error::OutOfBounds,
        _ if kind.ends_with("-buffer-overflow") || kind.ends_with("-buffer-underflow") => Error::OutOfBounds,
        // The programs copy between different objects, which overlap only if the copy overruns one.
        _ if kind.ends_with("-param-overlap") => Error::OutOfBounds,
        "uninitialized" => Error::UninitializedRead,
        "unreachable-call" => Error::Unreachable,
        "read-only" => Error::WriteToConstant,
        _ => bail!("no rule covers the sanitizer's `{kind}`"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_error_is_seen_on_its_line() {
        let mut source = Source::new(&["math.h", "stdlib.h", "string.h"]);
        source.write(
            "static int *leak(void) { int local = 1, *pointer = &local; return pointer; }
             int main(void) {
             char text[4] = {1, 2, 3, 4}, *block = calloc(1, 4), *null = 0;
             int zero = 0, big = 2147483647, (*callee)(void) = 0;
             double huge = 1e300;
             switch (tp_any_int(0, 19)) {",
        );
        let mut expected = BTreeSet::new();
        let statements = [
            ("assert(zero)", Error::Assertion),
            ("free(block); zero = *block", Error::DanglingPointer),
            ("zero = *leak()", Error::DanglingPointer),
            ("zero = 1 / zero", Error::DivisionByZero),
            ("big += 1", Error::IntegerOverflow),
            ("zero = (-big - 1) / (zero - 1)", Error::IntegerOverflow),
            ("callee()", Error::InvalidCall),
            ("zero = huge", Error::InvalidConversion),
            ("huge *= huge", Error::InvalidFloat),
            ("huge = sqrt(-huge)", Error::InvalidFloat),
            ("free(block + 1)", Error::InvalidFree),
            ("zero >>= big", Error::InvalidShift),
            ("zero = *(short *)(block + 1)", Error::MisalignedAccess),
            ("zero = -big << 1", Error::NegativeShifted),
            ("null[8] = 0", Error::NullDereference),
            ("text[zero + 4] = 0", Error::OutOfBounds),
            ("block[-1] = 0", Error::OutOfBounds),
            ("zero = strlen(text)", Error::OutOfBounds),
            ("__builtin_unreachable()", Error::Unreachable),
            ("block = \"constant\"; *block = 0", Error::WriteToConstant),
        ];
        for (number, (statement, error)) in statements.into_iter().enumerate() {
            expected.insert((source.next_line(), error));
            source.write(format!("case {number}: {statement};\nbreak;"));
        }
        source.write("}");
        let probe = source.next_line();
        source.probe("int", "big");
        source.write("return 0;\n}");

        let behaviour = observe(&source, 200).unwrap();
        assert_eq!(behaviour.errors, expected);
        // Only the overflowing addition lets a run go on.
        assert_eq!(behaviour.values[&probe], BTreeSet::from([Number::Integer(i32::MIN.into())]));
    }
}
