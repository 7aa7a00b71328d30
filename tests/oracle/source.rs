//! C text with probes.
//!
//! A probe is a call of a function named after its line. The functions are defined after the program, so that the
//! lines are the same whether the definitions record values or assert something of them.

use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub struct Source {
    lines: Vec<String>,
    depth: usize,
    /// The C type of the probe on each line.
    probes: BTreeMap<u32, &'static str>,
    /// What clang needs to compile the text.
    pub clang_arguments: Vec<&'static str>,
}

impl Source {
    pub fn new(headers: &[&str]) -> Source {
        // The first line is kept for the declarations of the probes.
        let mut lines = vec![String::new()];
        lines.extend(["assert.h", "threadproof.h"].iter().chain(headers).map(|name| format!("#include <{name}>")));
        Source { lines, depth: 0, probes: BTreeMap::new(), clang_arguments: Vec::new() }
    }

    /// For a target that may have no C library.
    pub fn freestanding(clang_arguments: &[&'static str]) -> Source {
        let mut source = Source::new(&["stdint.h"]);
        source.lines[1] = "_Noreturn void __assert_fail(const char *, const char *, unsigned, const char *);".into();
        source.write(r#"#define assert(condition) ((condition) ? (void)0 : __assert_fail("", "", 0, ""))"#);
        source.clang_arguments = [clang_arguments, &["-ffreestanding"]].concat();
        source
    }

    pub fn next_line(&self) -> u32 {
        self.lines.len() as u32 + 1
    }

    /// Adds each line of the text, indented by its braces.
    pub fn write(&mut self, text: impl AsRef<str>) {
        for line in text.as_ref().lines().map(str::trim) {
            self.depth = self.depth.saturating_sub(usize::from(line.starts_with('}')));
            self.lines.push(format!("{}{line}", "  ".repeat(self.depth)));
            self.depth += usize::from(line.ends_with('{'));
        }
    }

    pub fn probe(&mut self, c_type: &'static str, expression: impl AsRef<str>) {
        let line = self.next_line();
        self.probes.insert(line, c_type);
        self.lines[0] += &format!("static void probe_{line}({c_type}); ");
        self.write(format!("probe_{line}({});", expression.as_ref()));
    }

    pub fn probe_count(&self) -> usize {
        self.probes.len()
    }

    /// The whole program. `body` writes the statements of the probe on a line, whose parameter is `value`.
    pub fn finish(&self, mut body: impl FnMut(&mut Source, u32, &str)) -> String {
        let mut whole = self.clone();
        for (&line, c_type) in &self.probes {
            whole.write(format!("static void probe_{line}({c_type} value) {{"));
            body(&mut whole, line, c_type);
            whole.write("}");
        }
        whole.lines.join("\n") + "\n"
    }
}
