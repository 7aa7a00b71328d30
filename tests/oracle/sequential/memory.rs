//! Arrays, pointers and structures.

use super::scalar::{INT, INTEGERS, LONG, Type};
use super::{Generator, emit};

impl Generator {
    /// An index below the length, or by mistake just outside.
    pub(super) fn index(&self, length: i32) -> String {
        let (bound, value) = (length + i32::from(self.dice.slip()), self.integer(0));
        match self.dice.below(5) {
            0 => self.dice.int(0..=length - 1).to_string(),
            1 => format!("(unsigned){value} % {bound}"),
            2 => format!("{value} >= 0 && {value} < {bound} ? {value} : 0"),
            _ => format!("tp_any_int({}, {})", -i32::from(self.dice.slip()), bound - 1),
        }
    }

    fn initializer(&self, length: i32) -> String {
        let values: Vec<_> =
            (0..self.dice.int(1..=length.min(6))).map(|_| self.dice.int(-9..=30).to_string()).collect();
        format!("{{{}}}", values.join(", "))
    }

    /// Some stores and loads, of which each load may or may not meet an earlier store.
    pub(super) fn use_elements(&mut self, array: &str, ty: Type, length: i32) {
        for _ in 0..self.dice.int(1..=2) {
            if self.dice.percent(30) {
                let (first, step) = (self.dice.int(0..=1), self.dice.int(1..=3));
                let relation = if self.dice.slip() { "<=" } else { "<" };
                let value = self.dice.pick(&["k", "k * 3 - 7", "77"]);
                emit!(self, "for (int k = {first}; k {relation} {length}; k += {step}) {array}[k] = {value};");
            } else {
                emit!(self, "{array}[{}] = {};", self.index(length), self.value_for(ty));
            }
            self.out.probe(ty.name, format!("{array}[{}]", self.index(length)));
        }
    }

    pub(super) fn array(&mut self) {
        let (name, length) = (self.name("array"), self.dice.pick(&[2, 3, 4, 8, 17, 100, 600]));
        let ty = self.dice.pick(INTEGERS);
        self.braced("", |this| match this.dice.below(6) {
            0 => {
                emit!(this, "static const {} {name}[{length}] = {};", ty.name, this.initializer(length));
                this.out.probe(ty.name, format!("{name}[{}]", this.index(length)));
            }
            1 => {
                emit!(
                    this,
                    "{} {name}[3][{length}] = {{{}, {}}};",
                    ty.name,
                    this.initializer(length),
                    this.initializer(length)
                );
                this.use_elements(&format!("{name}[{}]", this.index(3)), ty, length);
            }
            2 => {
                let least = length - i32::from(this.dice.slip());
                emit!(
                    this,
                    "{} {name}[tp_any_int({least}, {})];\nmemset({name}, 0, sizeof {name});",
                    ty.name,
                    length + 2
                );
                this.out.probe("unsigned long", format!("sizeof {name}"));
                this.use_elements(&name, ty, length);
            }
            _ => {
                emit!(
                    this,
                    "{}{} {name}[{length}] = {};",
                    this.dice.pick(&["", "static "]),
                    ty.name,
                    this.initializer(length)
                );
                this.use_elements(&name, ty, length);
            }
        });
    }

    /// Walks an array by pointer or by index, in either direction, to a bound or to a sentinel.
    pub(super) fn scan(&mut self) {
        let (ty, length) = (self.dice.pick(INTEGERS), self.dice.pick(&[3, 5, 12, 70]));
        let last = length - 1;
        self.braced("", |this| {
            emit!(this, "{} row[{length}] = {}, *at = row;", ty.name, this.initializer(length));
            emit!(this, "row[tp_any_int(0, {last})] = {};", this.dice.int(1..=30));
            let sentinel = if this.dice.slip() { "tp_any_int(98, 99)" } else { "99" };
            emit!(
                this,
                "row[{}] = {sentinel};",
                this.dice.pick(&["0", &last.to_string(), &format!("tp_any_int(0, {last})")])
            );
            match this.dice.below(6) {
                0 => emit!(this, "while (*at != 99) at++;"),
                1 | 2 => emit!(this, "at = row + {length};\nwhile (*--at != 99) {{}}"),
                3 => emit!(this, "int k = {last};\nwhile (row[k] != 99) k--;\nat += k;"),
                4 => emit!(this, "at = row + {length};\nwhile (at > row) *--at += 2;"),
                _ => emit!(this, "for (; at < row + {last}; at++) at[1] = at[0] + 1;"),
            }
            this.out.probe("long", "at - row");
            this.out.probe(ty.name, "*at");
            this.out.probe(ty.name, format!("row[{}]", this.index(length)));
        });
    }

    pub(super) fn pointers(&mut self) {
        let ty = self.dice.pick(INTEGERS);
        let [one, other, pointer] = ["one", "other", "pointer"].map(|stem| self.name(stem));
        self.braced("", |this| {
            emit!(
                this,
                "{} {one} = {}, {other} = {}, *{pointer} = &{one};",
                ty.name,
                this.input(ty),
                this.dice.int(20..=40)
            );
            let condition = if this.dice.percent(50) { this.condition(0) } else { "tp_any_int(0, 1)".into() };
            this.redirect(&pointer, &other, ty, &condition);
            match this.dice.below(4) {
                0 => this.braced(&format!("if (*{pointer} {} {})", this.relation(), this.constant()), |this| {
                    this.out.probe(ty.name, &one)
                }),
                1 => this.braced(&format!("if ({pointer} != &{one})"), |this| emit!(this, "*{pointer} = 55;")),
                _ => emit!(this, "*{pointer} = {};", this.value_for(ty)),
            }
            for text in [one, other, format!("(*{pointer})")] {
                this.out.probe(ty.name, text);
            }
        });
    }

    /// Under the condition, points the pointer at `other`, or by mistake at something unusable.
    fn redirect(&mut self, pointer: &str, other: &str, ty: Type, condition: &str) {
        let name = ty.name;
        let change = match (self.dice.slip(), self.dice.below(4)) {
            (true, 0) => format!("{name} inner = 1;\n{pointer} = &inner;"),
            (true, 1) => format!("static const {name} fixed = 3;\n{pointer} = ({name} *)&fixed;"),
            (true, 2) => format!("{pointer} = &{other} + 1;"),
            (true, _) => format!("{pointer} = 0;"),
            (false, 0) => format!("{name} **indirect = &{pointer};\n*indirect = &{other};"),
            (false, 1) => format!("uintptr_t number = (uintptr_t)&{other};\n{pointer} = ({name} *)number;"),
            (false, 2) => format!("{name} *copy = &{other};\nmemcpy(&{pointer}, &copy, sizeof copy);"),
            (false, _) => format!("{pointer} = &{other};"),
        };
        self.braced(&format!("if ({condition})"), |this| this.out.write(change));
    }

    pub(super) fn structure(&mut self) {
        let length = self.dice.pick(&[2, 3, 40]);
        self.braced("", |this| {
            emit!(this, "struct record records[{length}] = {{{{1, {}, -4}}}};", this.initializer(3));
            emit!(this, "struct record single = {{{}, {{5, 6, 7}}, {}, records}};", this.integer(0), this.integer(1));
            emit!(
                this,
                "struct record *chosen = {} ? &single : &records[tp_any_int(0, {})];",
                this.condition(0),
                length - 1
            );
            for _ in 0..2 {
                match this.dice.below(6) {
                    0 => emit!(this, "records[{}] = single;", this.index(length)),
                    1 => emit!(this, "*chosen = (struct record){{.total = {}, .next = chosen}};", this.integer(1)),
                    2 => emit!(this, "chosen->total = {};", this.value_for(LONG)),
                    3 => emit!(this, "((struct record *)((char *)&chosen->items - 4))->tag = {};", this.integer(0)),
                    4 => emit!(
                        this,
                        "{}chosen->next->total++;",
                        if this.dice.slip() { "" } else { "if (chosen->next) " }
                    ),
                    _ => this.use_elements("chosen->items", INT, 3),
                }
            }
            for owner in ["single".into(), format!("records[{}]", this.index(length))] {
                this.out
                    .probe("long", format!("{owner}.{}", this.dice.pick(&["tag", "total", "items[0]", "items[2]"])));
            }
        });
    }
}
