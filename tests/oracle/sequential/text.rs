//! Raw bytes and strings.

use super::scalar::{BYTE, INTEGERS};
use super::{Generator, emit};

impl Generator {
    /// A size up to `most`, or by mistake one more.
    fn size(&self, most: i32) -> String {
        match self.dice.below(2) {
            _ if self.dice.slip() => format!("tp_any_int(0, {})", most + 1),
            0 => self.dice.int(1..=most).to_string(),
            _ => format!("tp_any_int({}, {most})", self.dice.int(0..=most)),
        }
    }

    /// Writes memory as one type and reads it as another.
    pub(super) fn bytes(&mut self) {
        let (ty, view) = (self.dice.pick(INTEGERS), self.dice.pick(INTEGERS));
        let (length, width) = (128 / ty.bits as i32, view.bits as i32 / 8);
        self.braced("", |this| {
            emit!(this, "_Alignas(8) {} cells[{length}] = {{{}, {}}};", ty.name, this.integer(1), this.constant());
            emit!(this, "unsigned char *raw = (unsigned char *)cells;");
            emit!(this, "long source[2] = {{{}, {}}};", this.integer(1), this.constant());
            for _ in 0..this.dice.int(1..=2) {
                let offset = this.dice.pick(&[0, 0, 1, 4, 8]);
                let size = this.size(16 - offset);
                match this.dice.below(6) {
                    0 => emit!(
                        this,
                        "memset(raw + {offset}, {}, {size});",
                        this.dice.pick(&["0", "255", "tp_any_int(1, 2)"])
                    ),
                    1 => emit!(this, "memcpy(raw + {offset}, source, {size});"),
                    2 => emit!(this, "memmove(raw + {offset}, raw, {size});"),
                    3 => emit!(this, "memcpy(raw, &(float){{{}}}, 4);", this.real(0)),
                    4 => emit!(this, "raw[{}] = {};", this.index(16), this.value_for(BYTE)),
                    _ => {
                        let stride = if this.dice.slip() { 1 } else { width };
                        let offset = format!("{stride} * tp_any_int(0, {})", 16 / width - 1);
                        emit!(this, "*({} *)(raw + {offset}) = {};", view.name, this.integer(0));
                    }
                }
                this.out.probe(ty.name, format!("cells[{}]", this.index(length)));
            }
            this.out.probe(view.name, format!("(({} *)raw)[{}]", view.name, this.index(16 / width)));
        });
    }

    pub(super) fn string(&mut self) {
        let word = self.dice.pick(&["a", "abc", "a/b/c", "interval"]);
        let size = word.len() as i32 + self.dice.int(1..=4);
        self.braced("", |this| {
            let room = size - if this.dice.slip() { 1 } else { 0 };
            emit!(this, "char text[{size}] = \"{word}\", copy[{}] = \"x\";", room + 1);
            let last = if this.dice.slip() { size - 1 } else { size - 2 };
            emit!(this, "text[tp_any_int(0, {last})] = {};", this.dice.pick(&["0", "'/'", "'z'", "tp_any_int(0, 1)"]));
            match this.dice.below(7) {
                0 => emit!(this, "strcpy(copy + 1, text);"),
                1 => emit!(this, "strcat(copy, text);"),
                2 => emit!(this, "strncpy(copy, text, {});", this.size(room)),
                3 => emit!(this, "strncat(copy, text, {});", this.dice.int(0..=size)),
                4 => this.out.probe("int", format!("snprintf(copy, sizeof copy, \"%d\", (int){})", this.integer(0))),
                5 => emit!(this, "for (char *from = text, *to = copy + 1; (*to++ = *from++);) {{}}"),
                _ => {
                    emit!(this, "char *found = {}(text, '/');", this.dice.pick(&["strchr", "strrchr"]));
                    this.out.probe("long", "found ? found - text : -1");
                    emit!(this, "{}*found = 0;", if this.dice.slip() { "" } else { "if (found) " });
                }
            }
            let subject = this.dice.pick(&["text", "copy"]);
            this.out.probe("unsigned long", format!("strlen({subject})"));
            this.out.probe("char", format!("copy[{}]", this.index(room)));
            // Only the sign of a comparison is specified.
            this.out.probe("int", format!("strcmp({subject}, \"{word}\") {} 0", this.relation()));
        });
    }
}
