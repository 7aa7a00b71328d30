//! Writes the program to analyse. Each case is a function, on its own branch of a free choice.
//!
//! After its call, a case drops the executions that differ from the real one, step by step. A finding at `reached`
//! shows that some execution is left.

use crate::call::Object;
use crate::case::{Case, Demand, Flaw, Kind};
use crate::native::{Contents, End, Outcome, Value};

/// A line that must have a finding.
pub struct Probe {
    pub line: usize,
    pub kind: Kind,
    /// What really happened.
    pub fact: String,
}

/// Where a case stands in the program.
#[derive(Default)]
pub struct Layout {
    pub start: usize,
    /// The call, and the functions that it may call.
    pub call: Vec<usize>,
    /// The lines of the description itself, in which a correct use has no finding.
    pub described: Vec<usize>,
    pub probes: Vec<Probe>,
}

pub struct Program {
    pub lines: Vec<String>,
    pub layouts: Vec<Layout>,
    current: Layout,
}

impl Program {
    pub fn new(cases: &[Case]) -> Program {
        let mut program = Program { lines: Vec::new(), layouts: Vec::new(), current: Layout::default() };
        program.write("#include \"fixtures.h\"");
        for (number, case) in cases.iter().enumerate() {
            program.add(number, case);
        }
        program.write("int main(void) { switch (choose_case()) {");
        for number in 0..cases.len() {
            program.write(&format!("case {number}: case{number}();"));
        }
        program.write("} }");
        program
    }

    /// Returns the number of the text's last line.
    fn write(&mut self, text: &str) -> usize {
        self.lines.extend(text.split('\n').map(str::to_owned));
        self.lines.len()
    }

    fn describe(&mut self, text: &str) -> usize {
        let line = self.write(text);
        self.current.described.push(line);
        line
    }

    fn add(&mut self, number: usize, case: &Case) {
        self.current.start = self.lines.len() + 1;
        let functions = self.describe(&case.call.definitions(number));
        self.describe(&format!("static void case{number}(void) {{ {}", case.call.set_up));
        for (index, object) in case.call.objects.iter().enumerate() {
            let flaw = case.flaw.filter(|&(flawed, _)| flawed == index).map(|(_, flaw)| flaw);
            self.describe(&declaration(object, index + 1, flaw, case.is_vague));
        }
        let expression = if case.is_vague { case.call.vague_expression() } else { case.call.expression.clone() };
        self.current.call = vec![functions, self.describe(&format!("CALL({expression});"))];
        match &case.demand {
            Demand::Allow { outcome, .. } if outcome.end == End::Returned => self.allow(case, outcome),
            Demand::Distrust { result, bytes } => self.distrust(result, bytes),
            Demand::Allow { .. } | Demand::Report(_) => {}
        }
        self.write("give_up(); }");
        self.layouts.push(std::mem::take(&mut self.current));
    }

    fn probe(&mut self, kind: Kind, supposition: &str, fact: String) {
        self.write(supposition);
        let line = self.write("reached();");
        self.current.probes.push(Probe { line, kind, fact });
    }

    fn allow(&mut self, case: &Case, outcome: &Outcome) {
        let result = condition("r", &outcome.result);
        self.probe(Kind::Result, &format!("NEED({result});"), result.clone());
        let errno = format!("errno == {}", outcome.errno);
        self.probe(Kind::Errno, &format!("NEED({errno});"), format!("{result} and {errno}"));
        for (number, (object, contents)) in (1..).zip(case.call.objects.iter().zip(&outcome.objects)) {
            let is_kept = object.is_input() && contents.before == contents.after;
            if !object.is_opaque && !contents.after.is_empty() && !is_kept {
                let shown = contents.after[..contents.after.len().min(64)].escape_ascii();
                let fact = format!("{result} and p{number} holds \"{shown}\"");
                self.probe(Kind::Bytes, &suppositions(object, number, contents), fact);
            }
        }
        for (number, (expression, value)) in case.call.values.iter().zip(&outcome.values).enumerate() {
            self.describe(&format!("LET(v{number}, {expression});"));
            let fact = format!("{result} and {}", condition(&format!("({expression})"), value));
            self.probe(Kind::Value, &format!("NEED({});", condition(&format!("v{number}"), value)), fact);
        }
    }

    fn distrust(&mut self, result: &Value, bytes: &[(usize, usize)]) {
        let result = condition("r", result);
        self.probe(Kind::Result, &format!("NEED({result});"), result.clone());
        for (index, offset) in bytes {
            let byte = format!("((char *)p{})[{offset}]", index + 1);
            let line = self.write(&format!("if (choose_case()) {{ NEED({byte}); give_up(); }}"));
            let fact = format!("{result} and {byte} is indeterminate");
            self.current.probes.push(Probe { line, kind: Kind::Unwritten, fact });
        }
    }
}

fn declaration(object: &Object, number: usize, flaw: Option<Flaw>, is_vague: bool) -> String {
    let (variable, pointer) = (format!("o{number}"), format!("p{number}"));
    let whole = object.declaration(number, &format!("&{variable}"));
    match flaw {
        None if is_vague && object.is_text() => format!("{whole} MAY_CLEAR({variable});"),
        None => whole,
        Some(Flaw::Short(size)) => {
            format!("{whole} _Alignas(16) char part[{size}]; {pointer} = __builtin_memcpy(part, {pointer}, {size});")
        }
        Some(Flaw::Freed) => {
            let block = format!("__builtin_memcpy(new_block(sizeof {variable}), &{variable}, sizeof {variable})");
            format!("{} free({pointer});", object.declaration(number, &block))
        }
        Some(Flaw::Null) => format!("{whole} {pointer} = 0;"),
        Some(Flaw::Uninitialized) => format!("{whole} typeof({variable}) fresh; {pointer} = &fresh;"),
    }
}

fn condition(name: &str, value: &Value) -> String {
    match value {
        Value::Exactly(expression) => format!("{name} == (typeof({name})){expression}"),
        Value::NotANumber => format!("{name} != {name}"),
        Value::Elsewhere => format!("{name} != 0"),
        Value::None => "1".to_owned(),
    }
}

/// Covers each byte that changed, and the ends of each stretch that did not.
fn suppositions(object: &Object, number: usize, contents: &Contents) -> String {
    let Contents { before, after, pointers } = contents;
    let mut steps = Vec::new();
    if object.is_characters() {
        // The analysis keeps the length of a string apart from its bytes.
        let length = after.iter().position(|&byte| byte == 0).unwrap_or(after.len());
        steps.push(format!("NEED(strnlen(p{number}, {}) == {length});", after.len()));
    }
    for (offset, value) in pointers {
        steps.push(match value {
            Value::Exactly(address) => format!("suppose_pointer(p{number}, {offset}, {address});"),
            _ => format!("suppose_not_null(p{number}, {offset});"),
        });
    }
    let width = if object.is_characters() || after.len() % 4 != 0 { 1 } else { 4 };
    for offset in (0..after.len()).step_by(width) {
        let around = offset.saturating_sub(width)..after.len().min(offset + 2 * width);
        let is_dull = around.len() == 3 * width && before[around.clone()] == after[around];
        if !is_dull && !pointers.iter().any(|&(start, _)| (start..start + 8).contains(&offset)) {
            let value = match after[offset..offset + width] {
                [a, b, c, d] => i32::from_ne_bytes([a, b, c, d]),
                _ => (after[offset] as i8).into(),
            };
            steps.push(format!("suppose_bytes(p{number}, {offset}, {width}, {value});"));
        }
    }
    steps.join(" ")
}
