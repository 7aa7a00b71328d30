//! LLVM's constraint strings.

/// Of one operand, in the order in which the template numbers them.
pub struct Constraint {
    pub is_output: bool,
    /// The call passes its address.
    pub is_indirect: bool,
    /// The output whose place this input shares.
    pub tie: Option<usize>,
    /// Without marks and braces, such as `r`, `Q` or `r0`.
    pub code: String,
}

impl Constraint {
    /// The compiler has no choice but to name a place in memory.
    pub fn is_memory(&self) -> bool {
        self.is_indirect && !self.code.is_empty() && self.code.chars().all(|letter| "mQoVA^Uvqt".contains(letter))
    }

    pub fn takes_argument(&self) -> bool {
        self.is_indirect || !self.is_output
    }
}

/// The operands, and whether memory is among the clobbers.
pub fn constraints(text: &str) -> (Vec<Constraint>, bool) {
    let operands = text.split(',').filter(|one| !one.is_empty() && !one.starts_with(['~', '!'])).map(|one| {
        let code = one.trim_start_matches(['=', '&', '*', '%']).trim_matches(['{', '}']).to_owned();
        Constraint { is_output: one.starts_with('='), is_indirect: one.contains('*'), tie: code.parse().ok(), code }
    });
    (operands.collect(), text.split(',').any(|one| one == "~{memory}"))
}
