//! Draws concrete calls from a description.

use std::fmt::Write;
use std::hash::BuildHasher;

use anyhow::{Context, Result};
use fastrand::Rng;
use fnv::FnvBuildHasher;

use crate::syntax::{end_of, find, replace_word, split};
use crate::table::{Description, Mode};

/// What a pointer argument points to.
pub struct Object {
    c_type: String,
    value: Option<String>,
    preparation: Option<String>,
    pub is_opaque: bool,
}

pub struct Call<'a> {
    pub description: &'a Description,
    /// The description with its choices made.
    pub text: String,
    /// Whether it takes the first of each choice.
    pub is_correct_use: bool,
    /// The result type and the rest of each function that it defines.
    functions: Vec<(String, String)>,
    pub set_up: String,
    pub objects: Vec<Object>,
    pub expression: String,
    pub values: Vec<String>,
}

/// A seed, so that what is drawn for one description does not change when others are added.
pub fn hash(text: &str) -> u64 {
    FnvBuildHasher::default().hash_one(text)
}

/// The correct use, and up to `count` other calls.
pub fn draw(description: &Description, count: usize, seed: u64) -> Result<Vec<Call<'_>>> {
    let mut random = Rng::with_seed(seed ^ hash(&description.function));
    let mut texts = vec![choose(&description.text, None)?];
    let count = if description.mode == Mode::Unrun { 0 } else { count };
    for _ in 0..8 * count {
        let text = choose(&description.text, Some(&mut random))?;
        if texts.len() <= count && !texts.contains(&text) {
            texts.push(text);
        }
    }
    texts.into_iter().enumerate().map(|(index, text)| Call::parse(description, text, index == 0)).collect()
}

fn choose(text: &str, mut random: Option<&mut Rng>) -> Result<String> {
    let mut text = text.trim().to_owned();
    while let Some(start) = find(&text, "?(") {
        let end = start + end_of(&text[start..], ')')?;
        let options = split(&text[start + 2..end - 1], ",");
        let chosen = random.as_deref_mut().map_or(options[0].to_owned(), |random| {
            // The first is favoured, so that a call often has just one unusual argument.
            let index = if random.u8(..4) == 0 { 0 } else { random.usize(..options.len()) };
            instance(options[index], random)
        });
        text.replace_range(start..end, &chosen);
    }
    Ok(text)
}

fn instance(option: &str, random: &mut Rng) -> String {
    let bounds = option.split_once("..").and_then(|(low, high)| Some((low.parse::<i64>().ok()?, high.parse().ok()?)));
    match (option, bounds) {
        (_, Some((low, high))) => random.i64(low..=high).to_string(),
        ("%real", _) => {
            let scale = [2, 8, 120][random.usize(..3)];
            format!("{:e}", (2.0 * random.f64() - 1.0) * 2_f64.powi(random.i32(-scale..=scale)))
        }
        ("%text", _) => {
            let pieces = ["a", "a", "b", "B", "1", "0", " ", ",", "/", "-", ".", "\\n", "\\351", "\\000"];
            let text: String = (0..random.usize(..10)).map(|_| pieces[random.usize(..pieces.len())]).collect();
            format!("\"{text}\"")
        }
        _ => option.to_owned(),
    }
}

impl<'a> Call<'a> {
    fn parse(description: &'a Description, text: String, is_correct_use: bool) -> Result<Self> {
        // The brackets keep a header's macro of the same name out.
        let mut rest = replace_word(&text, "$", &format!("({})", description.function));
        let mut functions = Vec::new();
        while let Some(start) = find(&rest, "^") {
            let end = start + end_of(&rest[start..], '}')?;
            let parameters = start + find(&rest[start..], "(").context("a function has no parameters")?;
            functions.push((rest[start + 1..parameters].to_owned(), rest[parameters..end].to_owned()));
            rest.replace_range(start..end, &format!("OWN(function{})", functions.len()));
        }
        let parts = split(&rest, "=>");
        let values = parts[1..].iter().flat_map(|values| split(values, ";")).map(str::to_owned).collect();
        let mut statements = split(parts[0], ";");
        let mut objects = Vec::new();
        let expression = take_objects(statements.pop().unwrap_or_default(), &mut objects)?;
        let set_up = statements.join("; ") + ";";
        Ok(Call { description, text, is_correct_use, functions, set_up, objects, expression, values })
    }

    /// The call, where the size `n` is only known to be no greater than it really is.
    pub fn vague_expression(&self) -> String {
        replace_word(&self.expression, "n", "up_to(n)")
    }

    pub fn can_be_vague(&self) -> bool {
        self.objects.iter().any(Object::is_text) || self.vague_expression() != self.expression
    }

    /// Its functions on one line, after a macro that gives them names of their own.
    pub fn definitions(&self, number: usize) -> String {
        let mut text = format!("#undef OWN\n#define OWN(name) name##_of_{number}\n");
        for (index, (result, rest)) in (1..).zip(&self.functions) {
            _ = write!(text, "static {result} OWN(function{index}){rest} ");
        }
        text
    }
}

/// Replaces each object by its name. One that another points to comes first.
fn take_objects(text: &str, objects: &mut Vec<Object>) -> Result<String> {
    let mut text = text.to_owned();
    while let Some(start) = find(&text, "@") {
        let rest = &text[start + 1..];
        let (length, declaration) = if rest.starts_with('"') {
            let end = end_of(rest, '"')?;
            (end, format!("char[] = {}", &rest[..end]))
        } else if rest.starts_with('(') || rest.starts_with("opaque(") {
            let end = end_of(rest, ')')?;
            (end, take_objects(&rest.trim_start_matches("opaque")[1..end - rest.find('(').unwrap_or(0) - 1], objects)?)
        } else {
            let end = rest.find(|character: char| !character.is_alphanumeric()).unwrap_or(rest.len());
            (end, format!("char[{}]", &rest[..end]))
        };
        let statements = split(&declaration, ";");
        let sides = split(statements[0], "=");
        objects.push(Object {
            c_type: sides[0].to_owned(),
            value: sides.get(1).map(|&value| value.to_owned()),
            preparation: (statements.len() > 1).then(|| statements[1..].join("; ")),
            is_opaque: rest.starts_with("opaque("),
        });
        text.replace_range(start..=start + length, &format!("p{}", objects.len()));
    }
    Ok(text)
}

impl Object {
    pub fn is_input(&self) -> bool {
        self.value.is_some() || self.preparation.is_some()
    }

    pub fn is_characters(&self) -> bool {
        self.c_type.starts_with("char[")
    }

    pub fn is_buffer(&self) -> bool {
        self.c_type.ends_with(']') && !self.c_type.starts_with("struct")
    }

    /// A format does not count, since the analysis assumes that one which it does not know fits its arguments.
    pub fn is_text(&self) -> bool {
        let is_string = self.is_characters() || self.c_type.starts_with("wchar_t[");
        is_string && self.value.as_ref().is_some_and(|value| !value.contains('%'))
    }

    /// Declares the variable `o1` and the pointer `p1`, or those of another number, and prepares the object there.
    pub fn declaration(&self, number: usize, address: &str) -> String {
        let start = match &self.value {
            Some(value) => format!(" = {value}"),
            None => format!("; FILL(o{number})"),
        };
        let mut text = format!("typeof({}) o{number}{start}; void *p{number} = {address};", self.c_type);
        if let Some(statements) = &self.preparation {
            let c_type = if self.c_type.ends_with(']') { format!("&o{number}[0]") } else { format!("&o{number}") };
            _ = write!(text, " {{ typeof({c_type}) _ = p{number}; {statements}; }}");
        }
        text
    }
}
