//! What attributes and builtins promise the compiler, and what they leave to it.

use super::{Generator, emit};

impl Generator {
    pub(super) fn non_null(&mut self, head: &str) {
        let (name, null) = (self.name("passed"), self.rightly("&other", &["0"]));
        // UBSan reports an argument at the call, and a result at its `return`.
        match self.dice.below(2) {
            0 => emit!(self, "__attribute__((nonnull)) static int *{name}(int *given) {{ return given; }}"),
            _ => emit!(self, "__attribute__((returns_nonnull)) static int *{name}(int *given) {{ return given; }}"),
        }
        self.braced(head, |this| {
            emit!(this, "int one = 1, other = 2, *chosen = tp_any_int(0, 1) ? &one : {null};");
            this.out.probe("int", format!("{name}(chosen) == &one"));
        });
    }

    pub(super) fn alignment(&mut self, head: &str) {
        let (ty, bytes) = self.dice.pick(&[("short", 2), ("int", 4), ("long", 8), ("quad", 16)]);
        let (stride, lead) = (self.rightly(bytes, &[1, bytes / 2]), self.rightly(16, &[1, 17]));
        self.braced(head, |this| {
            emit!(this, "typedef int quad __attribute__((vector_size(16)));");
            let storage = this.dice.pick(&["", "static "]);
            emit!(
                this,
                "{storage}struct {{ _Alignas(16) char lead[{lead}]; char bytes[64]; }} area = {{0}}, *at;\nat = &area;"
            );
            let (owner, offset) = (this.dice.pick(&["area.", "at->"]), format!("{stride} * tp_any_int(0, 2)"));
            let address = this.dice.pick(&[format!("{owner}bytes"), format!("{owner}bytes + {offset}")]);
            match this.dice.below(3) {
                0 => emit!(this, "*(char *)__builtin_assume_aligned({address}, {bytes}) = 1;"),
                _ => emit!(this, "*({ty} *)HIDDEN({address}) = ({ty}){{1}};"),
            }
            this.out.probe("int", "area.bytes[0]");
        });
    }

    pub(super) fn raw_bool(&mut self, head: &str) {
        let most = self.rightly(1, &[2, 255]);
        self.braced(head, |this| {
            emit!(this, "struct {{ char kind; _Bool flags[3]; }} message = {{0}};");
            emit!(this, "unsigned char byte = tp_any_int(0, {most});");
            match this.dice.below(3) {
                0 => emit!(this, "memset(&message, byte, sizeof message);"),
                1 => emit!(this, "memcpy(&message.flags[tp_any_int(0, 2)], &byte, 1);"),
                _ => emit!(this, "((unsigned char *)&message)[2] = byte;"),
            }
            this.out.probe("int", "message.flags[tp_any_int(0, 2)]");
        });
    }

    pub(super) fn without_sanitizers(&mut self, head: &str) {
        let (last, most) = (self.rightly(2, &[3]), self.rightly(29, &[30, 32]));
        self.braced(&format!("UNCHECKED {head}"), |this| {
            emit!(this, "static struct {{ int rows[2][3], after; }} table;");
            emit!(this, "table.rows[0][tp_any_int(0, {last})] = 3 << tp_any_int(0, {most});");
            this.out.probe("int", "table.rows[0][1]");
        });
    }

    pub(super) fn fused(&mut self, head: &str) {
        let factors = [(); 2].map(|()| self.dice.int(1..=999));
        self.braced(&format!("FUSING {head}"), |this| {
            emit!(this, "volatile double a = {} / 1000.0, b = {} / 7.0;", factors[0], factors[1]);
            let addend = this.dice.pick(&["-(a * b)", "0.1", "-a"]);
            emit!(this, "double c[] = {{{addend}}};");
            this.out.probe("double", "MULTIPLY_ADD(a, b, c[0])");
        });
    }

    pub(super) fn object_size(&mut self, head: &str) {
        let (size, start, back) = (self.dice.int(4..=40), self.dice.int(0..=3), self.rightly(1, &[0]));
        self.braced(head, |this| {
            emit!(this, "char text[{size}], *rest = text + {start};");
            emit!(this, "size_t room = OBJECT_SIZE(rest, {});", size - start);
            emit!(this, "if (room != (size_t)-1) rest[room - {back}] = 0;");
            this.out.probe("unsigned long", "room");
        });
    }

    pub(super) fn indirect_function(&mut self, head: &str) {
        let (name, least) = (self.name("share"), self.rightly(1, &[0]));
        emit!(self, "static int {name}_plain(int parts) {{ return 100 / parts; }}");
        emit!(self, "static void *{name}_pick(void) {{ return {name}_plain; }}");
        emit!(self, "int {name}(int) __attribute__((ifunc(\"{name}_pick\")));");
        self.braced(head, |this| this.out.probe("int", format!("{name}(tp_any_int({least}, 9))")));
    }
}
