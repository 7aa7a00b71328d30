//! Digital filters, driven hard enough to come near their true bounds.

use super::{Generator, emit};

impl Generator {
    pub(super) fn filter(&mut self, head: &str) {
        let (last, before, ty) = (self.name("last"), self.name("before"), self.dice.pick(&["float", "double"]));
        let is_global = self.dice.percent(70);
        if is_global {
            emit!(self, "static {ty} {last}, {before};");
        }
        let gain = self.rightly(self.dice.pick(&[0.5, 0.9, 0.99, -0.75]), &[1.0, 1.5, -1.5]);
        let (first, second) = self.rightly(self.dice.pick(&[(1.5, -0.7), (0.4, -0.9), (0.5, 0.25)]), &[(1.5, -1.4)]);
        let output = match self.dice.below(4) {
            0 => format!("({ty}){gain:?} * {last} + input"),
            1 => format!("{last} + (1 - ({ty}){gain:?}) * (input - {last})"),
            _ => format!("({ty}){first:?} * {last} + ({ty}){second:?} * {before} + input"),
        };
        // An input that follows the output's slope makes it resonate.
        let input = self.dice.pick(&[
            "tp_any_double(-1, 1)".to_owned(),
            "level".to_owned(),
            format!("{last} >= {before} ? level : -level"),
            format!("{last} >= 0 ? -level : level"),
        ]);
        let upset = self.rightly(
            String::new(),
            &[format!("if (!tp_any_int(0, 9)) {before} = -{last};"), format!("if (!tp_any_int(0, 30)) {last} *= 2;")],
        );
        self.braced(head, |this| {
            emit!(this, "{}{last} = 0, {before} = 0;", if is_global { String::new() } else { format!("{ty} ") });
            emit!(this, "{ty} level = tp_any_double(-1, 1);");
            this.braced("for (int k = tp_any_int(0, 3000); k > 0; k--)", |this| {
                emit!(this, "{ty} input = {input};\n{ty} next = {output};");
                emit!(this, "{before} = {last};\n{last} = next;\n{upset}");
            });
            this.out.probe(ty, &last);
            this.out.probe(ty, format!("{last} - {before}"));
        });
    }
}
