//! Scenes whose safety rests on a relation. Each writes its globals and helpers, and then a function with this head.

use super::{Generator, emit};

impl Generator {
    /// Too large to be unrolled, or small enough for runs to reach every case.
    fn capacity(&self) -> i32 {
        self.dice.pick(&[4, 9, 40, 300])
    }

    /// Makes the statement a call of a new function, or leaves it.
    fn perhaps_in_callee(&mut self, statement: String) -> String {
        if self.dice.percent(50) {
            return statement;
        }
        let name = self.name("step");
        emit!(self, "static void {name}(void) {{\n{statement}\n}}");
        format!("{name}();")
    }

    pub(super) fn related_counters(&mut self, head: &str) {
        let (one, other, limit) = (self.name("one"), self.name("other"), self.capacity());
        let ty = self.rightly(self.dice.pick(&["int", "unsigned", "long", "short"]), &["unsigned char", "signed char"]);
        let (factor, is_global) = (self.dice.int(1..=3), self.dice.percent(60));
        if is_global {
            emit!(self, "static {ty} {one}, {other};");
        }
        let step = self.rightly(factor.to_string(), &[format!("{factor} + tp_any_int(0, 1)"), format!("{factor} - 1")]);
        let update = match self.dice.below(4) {
            0 => format!("{one}++;\n{other} += {step};"),
            1 => format!("{one}++;\nif (tp_any_int(0, 1)) {other} += {step};"),
            2 => format!(
                "if (tp_any_int(0, 1)) {one}++;\nelse if ({other} {} {one}) {other}++;",
                self.rightly("<", &["<="])
            ),
            _ => format!("{other} = {one} + tp_any_int(0, {step});\n{one} = {other} + 1;"),
        };
        let update = if is_global { self.perhaps_in_callee(update) } else { update };
        let upset = self.rightly(
            String::new(),
            &[
                format!("if (!tp_any_int(0, 20)) {one} = 0;"),
                format!("if (!tp_any_int(0, 20)) *(tp_any_int(0, 1) ? &{one} : &{other}) = 1;"),
                format!("if (!tp_any_int(0, 20)) *(char *)&{other} = 2;"),
            ],
        );
        self.braced(head, |this| {
            emit!(this, "{}{one} = 0, {other} = 0;", if is_global { String::new() } else { format!("{ty} ") });
            emit!(
                this,
                "for (int k = tp_any_int(0, {}); k > 0 && {one} < {limit}; k--) {{\n{update}\n{upset}\n}}",
                2 * limit
            );
            this.out.probe("long", format!("{other} - {factor} * {one}"));
            this.out.probe("long", format!("{one} - {other}"));
            let (relation, gap) = (this.relation(), this.dice.int(-1..=1));
            this.braced(&format!("if ({one} + {gap} {relation} {other})"), |this| {
                this.out.probe("long", format!("{other} - {one}"));
            });
        });
    }

    pub(super) fn buffer_with_length(&mut self, head: &str) {
        let (data, used, append, size) = (self.name("data"), self.name("used"), self.name("append"), self.capacity());
        let ty = self.dice.pick(&["int", "unsigned", "size_t"]);
        emit!(self, "static char {data}[{size}];\nstatic {ty} {used};");
        let room = self.rightly(size, &[size + 1]);
        let refusal = match self.dice.below(3) {
            0 => format!("{used} + count > {room}"),
            1 => format!("count > {room} - {used}"),
            _ => format!("count >= {room} - {used} + 1"),
        };
        self.braced(&format!("static void {append}({ty} count)"), |this| {
            emit!(this, "if ({refusal}) return;");
            this.out.write(this.rightly(String::new(), &[format!("if (tp_any_int(0, 1)) {used}++;")]));
            match this.dice.below(3) {
                0 => emit!(this, "memset({data} + {used}, 1, count);\n{used} += count;"),
                1 => emit!(this, "for ({ty} k = 0; k < count; k++) {data}[{used} + k] = 1;\n{used} += count;"),
                _ => emit!(this, "while (count-- > 0) {data}[{used}++] = 1;"),
            }
        });
        self.braced(head, |this| {
            this.braced("for (int k = tp_any_int(0, 30); k > 0; k--)", |this| {
                emit!(this, "{append}(tp_any_int(0, {size}));\n{ty} taken = tp_any_int(0, {size});");
                this.braced(&format!("if (taken <= {used}{})", this.rightly("", &[" + 1"])), |this| {
                    this.out.probe("int", format!("{used} - taken"));
                    emit!(this, "if (taken > {used}) return;\n{used} -= taken;");
                });
            });
            this.out.probe("int", &used);
        });
    }

    pub(super) fn sized_block(&mut self, head: &str) {
        let (count, ty, most) = (self.name("count"), self.dice.pick(&["char", "short", "long"]), self.capacity());
        emit!(self, "static {} {count};", self.dice.pick(&["int", "unsigned", "size_t"]));
        let change = self.rightly(format!("if ({count} > 1) {count}--;"), &[format!("{count} += tp_any_int(0, 1);")]);
        let change = self.perhaps_in_callee(change);
        self.braced(head, |this| {
            emit!(this, "{count} = tp_any_int(2, {most});");
            let length = this.rightly(count.clone(), &[format!("({count} - 1)"), format!("({count} / 2 * 2)")]);
            let is_local = this.dice.percent(25);
            match this.dice.below(2) {
                _ if is_local => emit!(this, "{ty} block[{length}];"),
                0 => emit!(this, "{ty} *block = malloc({length} * sizeof *block);\nif (!block) return;"),
                _ => emit!(this, "{ty} *block = calloc({length}, sizeof *block);\nif (!block) return;"),
            }
            if this.dice.percent(50) {
                this.out.write(change);
            }
            let below = this.rightly("<", &["<="]);
            match this.dice.below(5) {
                0 => emit!(this, "for (int k = 0; k {below} {count}; k++) block[k] = 1;"),
                1 => emit!(this, "for ({ty} *at = block; at {below} block + {count}; at++) *at = 1;"),
                2 => emit!(this, "block[tp_any_int(0, {most}) % ({count} + {})] = 1;", this.rightly(0, &[1])),
                3 => emit!(
                    this,
                    "int k = tp_any_int(0, {most});\nif (k {below} {count}) block[(long){count} - 1 - k] = 1;"
                ),
                _ => emit!(this, "memset(block + 1, 0, ({count} - {}) * sizeof *block);", this.rightly(1, &[0])),
            }
            this.out.write(if is_local { "" } else { "free(block);" });
        });
    }

    pub(super) fn walked_string(&mut self, head: &str) {
        let (text, size) = (self.name("text"), self.capacity());
        emit!(self, "static char {text}[{size}];");
        let edit = self.rightly(
            format!("if ({text}[0]) {text}[0] = 'b';"),
            &[
                format!("{text}[strlen({text})] = 'b';"),
                format!("{text}[tp_any_int(0, {size} - 2)] = tp_any_int(0, 1);"),
            ],
        );
        let edit = self.perhaps_in_callee(edit);
        self.braced(head, |this| {
            emit!(
                this,
                "memset({text}, 'a', {size});\n{text}[{size} - 1] = 0;\n{text}[tp_any_int(0, {size} - 1)] = 0;"
            );
            emit!(
                this,
                "size_t length = strlen({text});\nchar *at = {text}, *copy = malloc(length + {});",
                this.rightly(1, &[0])
            );
            emit!(this, "if (!copy || !length) return;\n{edit}");
            match this.dice.below(6) {
                0 => emit!(this, "while (*at) at += {};", this.rightly(1, &[2])),
                1 => emit!(this, "while (*at++) {{}}\n{}", this.rightly("at--;", &[""])),
                2 => emit!(this, "for (; *at; at++) *at = {};", this.rightly("'c'", &["tp_any_int(0, 1)"])),
                3 => emit!(this, "for (char *to = copy; (*to = *at); to++) at++;"),
                4 => emit!(this, "strcpy(copy + {}, {text});", this.rightly(0, &[1])),
                _ => emit!(this, "while (at[0] && at[{}]) at += 2;", this.rightly(1, &[2])),
            }
            this.out.probe("char", "*at");
            this.out.probe("long", format!("at - {text} - (long)length"));
            this.out.probe("long", format!("strlen({text}) - length"));
            emit!(this, "free(copy);");
        });
    }

    pub(super) fn filled_array(&mut self, head: &str) {
        let (fill, size) = (self.name("fill"), self.capacity());
        self.braced(&format!("static int {fill}(int *cells, int count)"), |this| {
            let (first, step) = (this.rightly(0, &[1]), this.rightly(1, &[2]));
            let guard = this.rightly("", &["if (tp_any_int(0, 9)) "]);
            match this.dice.below(3) {
                0 => emit!(this, "for (int k = {first}; k < count; k += {step}) {guard}cells[k] = k;\nreturn count;"),
                1 => emit!(this, "for (int k = {first}; k < count; k += {step}) {guard}*cells++ = k;\nreturn count;"),
                _ => {
                    emit!(this, "int k = {first};\nfor (; k < count && tp_any_int(0, 30); k++) {guard}cells[k] = k;");
                    emit!(this, "return {};", this.rightly("k", &["count"]));
                }
            }
        });
        self.braced(head, |this| {
            let is_local = this.dice.percent(50);
            match is_local {
                true => emit!(this, "int cells[{size}];"),
                false => emit!(this, "int *cells = malloc({size} * sizeof *cells);\nif (!cells) return;"),
            }
            emit!(this, "UNSET(cells, {size});\nint count = {fill}(cells, tp_any_int(1, {size} - 1)), found = 0;");
            let below = this.rightly("<", &["<="]);
            match this.dice.below(2) {
                0 => emit!(this, "for (int k = 0; k {below} count; k++) if (SET(cells[k]) > 2) found = 1;"),
                _ => emit!(
                    this,
                    "int k = tp_any_int(0, {size} - 1);\nif (k {below} count && SET(cells[k]) > 2) found = 1;"
                ),
            }
            this.out.probe("int", "found");
            this.out.write(if is_local { "" } else { "free(cells);" });
        });
    }
}
