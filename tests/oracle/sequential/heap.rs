//! Allocated blocks and lists of them.

use super::scalar::INTEGERS;
use super::{Generator, emit};

impl Generator {
    pub(super) fn block(&mut self) {
        let (ty, length) = (self.dice.pick(INTEGERS), self.dice.pick(&[1, 2, 5, 50]));
        self.braced("", |this| {
            let least = (length - i32::from(this.dice.slip())).max(1);
            emit!(this, "int count = tp_any_int({least}, {});", length + this.dice.pick(&[0, 3]));
            let zeroed = this.dice.percent(40);
            emit!(
                this,
                "{} *block = {} sizeof *block);",
                ty.name,
                if zeroed { "calloc(count," } else { "malloc(count *" }
            );
            this.braced(if this.dice.slip() { "" } else { "if (block)" }, |this| {
                if !zeroed {
                    emit!(this, "for (int k = 0; k < count; k++) block[k] = k + {};", this.dice.int(-3..=3));
                }
                this.use_elements("block", ty, length);
                if this.dice.percent(35) {
                    emit!(this, "{} *moved = realloc(block, {} * sizeof *block);", ty.name, this.dice.pick(&[1, 99]));
                    this.out.write(if this.dice.slip() { "if (!moved) abort();" } else { "if (moved) block = moved;" });
                }
                if this.dice.slip() {
                    emit!(this, "if (tp_any_int(0, 1)) free(block{});", this.dice.pick(&["", "", " + 1"]));
                }
                if this.dice.percent(60) {
                    this.out.probe(ty.name, "block[0]");
                }
                emit!(this, "free(block);");
            });
        });
    }

    /// Many blocks from one site, so that a store to one, or its release, says nothing of the others.
    pub(super) fn list(&mut self) {
        self.braced("", |this| {
            emit!(this, "struct record *head = 0, *oldest = 0;");
            this.braced(&format!("for (int k = tp_any_int(0, {}); k > 0; k--)", this.dice.pick(&[2, 3, 30])), |this| {
                emit!(this, "struct record *node = malloc(sizeof *node);\nif (!node) break;");
                emit!(this, "*node = (struct record){{.total = k, .next = head}};\nhead = node;");
                emit!(this, "if (!oldest) oldest = node;");
            });
            this.braced(if this.dice.slip() { "" } else { "if (head)" }, |this| {
                emit!(this, "head->total = {};", this.dice.pick(&[-50, 50]));
                this.out.probe("long", "oldest->total");
                if this.dice.slip() {
                    emit!(this, "struct record *second = head->next;\nfree(head);\nhead = second;\noldest->tag = 1;");
                }
            });
            this.braced("while (head)", |this| {
                this.out.probe("long", "head->total");
                this.out.write(match this.dice.slip() {
                    true => "free(head);\nhead = head->next;",
                    false => "struct record *next = head->next;\nfree(head);\nhead = next;",
                });
            });
        });
    }
}
