//! Pointers that are made from an array member, and go on to functions, memory and the library.

use super::{Generator, emit};

impl Generator {
    pub(super) fn array_member(&mut self, head: &str) {
        let (ty, length) = (self.dice.pick(&["char", "char", "short", "int"]), self.dice.pick(&[2, 3, 8, 13, 70]));
        let [record, walker, owner] = ["box", "walk", "owner"].map(|stem| self.name(stem));
        // The IR does not tell a variable's first member from the variable.
        let storage = self.dice.below(4);
        let is_first = self.dice.percent(30) && storage != 0;
        let member = format!("{ty} member[{length}]; char after[32];");
        match is_first {
            true => emit!(self, "struct {record} {{ {member} long tag; char before[16]; }};"),
            false => emit!(self, "struct {record} {{ long tag; char before[16]; {member} }};"),
        }
        self.walker(&walker, ty);
        emit!(self, "static struct {record} *{owner}({ty} *inner) {{");
        emit!(self, "return (struct {record} *)((char *)inner - offsetof(struct {record}, member));\n}}");
        self.braced(head, |this| {
            let whole = match storage {
                0 | 1 => {
                    emit!(this, "{}struct {record} box = {{0}};", ["static ", ""][storage]);
                    "box"
                }
                2 => {
                    emit!(this, "struct {record} *box = calloc(1, sizeof *box);\nif (!box) return;");
                    "(*box)"
                }
                _ => {
                    emit!(
                        this,
                        "static struct {record} boxes[4];\nint which = tp_any_int(0, {});",
                        this.dice.int(1..=3)
                    );
                    "boxes[which]"
                }
            };
            emit!(this, "memset(&{whole}, 0, sizeof {whole});\nCLOSE({whole}.before); CLOSE({whole}.after);");
            this.use_member(&format!("{whole}.member"), (ty, length), (&walker, is_first));
            emit!(this, "{owner}({whole}.member)->tag += 5;\nOPEN({whole}.before); OPEN({whole}.after);");
            this.out.probe("long", format!("{whole}.tag"));
            this.out.probe("int", format!("{whole}.member[{}]", this.dice.int(0..=length - 1)));
        });
    }

    fn walker(&mut self, name: &str, ty: &str) {
        let body = self.dice.pick(&[
            "for (int k = 0; k < count; k++) to[k] = 7;",
            "while (count--) *to++ = 7;",
            "for (__typeof__(to) end = to + count; to < end; to++) *to = 7;",
            "for (to += count; count--;) *--to = 7;",
            "memset(to, 1, count * sizeof *to);",
        ]);
        emit!(self, "static void {name}({ty} *to, int count) {{\n{body}\n}}");
    }

    fn use_member(&mut self, member: &str, (ty, length): (&str, i32), (walker, is_first): (&str, bool)) {
        let most = length + i32::from(self.dice.slip());
        let count = self.dice.pick(&[most.to_string(), format!("tp_any_int(1, {most})")]);
        let text = "x".repeat(most as usize - 1);
        match self.dice.below(if ty == "char" { 9 } else { 6 }) {
            0 | 1 => emit!(self, "{walker}({member}, {count});"),
            2 => emit!(self, "{walker}(&{member}[1], {count} - 1);"),
            3 => emit!(self, "{ty} copy[80] = {{0}};\nmemcpy(copy, {member}, {count} * sizeof *copy);"),
            4 => {
                let least = -i32::from(self.dice.slip() && !is_first);
                // A constant initializer does not tell the member's start from the end of the array before it.
                let setting = if least < 0 { format!("; holder.cursor = {member}") } else { format!("= {{{member}}}") };
                emit!(self, "struct {{ {ty} *cursor; }} holder {setting};");
                emit!(self, "holder.cursor[tp_any_int({least}, {})] = 3;", most - 1);
            }
            5 => emit!(
                self,
                "{ty} other[80], *either = tp_any_int(0, 1) ? other : {member};\n{walker}(either, {count});"
            ),
            6 => emit!(self, "strcpy({member}, \"{text}\");"),
            7 => emit!(self, "sprintf({member}, \"%s\", \"{text}\");"),
            _ => {
                emit!(self, "memset({member}, 'x', {count} - 1);");
                self.out.probe("unsigned long", format!("strlen({member})"));
            }
        }
    }
}
