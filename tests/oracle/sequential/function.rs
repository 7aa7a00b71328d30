//! Functions and calls: recursion, pointers to functions, variable arguments, structures by value.

use super::scalar::{INT, LONG};
use super::{Generator, emit};

impl Generator {
    /// Defines one more function that later code can call.
    pub(super) fn function(&mut self) {
        let name = self.name("function");
        let shapes: [fn(&mut Self, &str); 6] = [
            Self::plain,
            Self::recursive,
            Self::mutually_recursive,
            Self::recursive_with_local,
            Self::variadic,
            Self::by_value,
        ];
        self.dice.pick(&shapes)(self, &name);
        self.functions.push(name);
    }

    /// Callers pass a small `n`, which bounds any recursion.
    fn define(&mut self, name: &str, body: impl FnOnce(&mut Self)) {
        self.braced(&format!("static long {name}(int n, long x)"), |this| {
            this.expose("n", INT, false);
            this.expose("x", LONG, true);
            this.depth += 1;
            body(this);
            this.depth -= 1;
        });
    }

    fn plain(&mut self, name: &str) {
        self.define(name, |this| {
            if this.dice.percent(40) {
                emit!(this, "static int calls;\ncalls++;");
                this.expose("calls", INT, true);
            }
            this.statements(1);
            emit!(this, "if ({}) return {};", this.condition(1), this.integer(1));
            this.statements(1);
            emit!(this, "return {};", this.integer(2));
        });
    }

    fn recursive(&mut self, name: &str) {
        self.define_calling(name, name);
    }

    fn mutually_recursive(&mut self, name: &str) {
        let partner = self.name("partner");
        emit!(self, "static long {name}(int n, long x);");
        self.define_calling(&partner, name);
        self.define_calling(name, &partner);
    }

    fn define_calling(&mut self, name: &str, callee: &str) {
        self.define(name, |this| {
            this.out.probe("long", "x");
            if this.dice.slip() {
                emit!(this, "assert(n != {} || x < {});", this.dice.int(0..=2), this.dice.int(0..=9));
            }
            emit!(this, "if (n <= 0) return {};", this.integer(1));
            this.declare_computed();
            let kept = this.scalar(|_| true);
            emit!(this, "long inner = {callee}(n - {}, {});", this.dice.int(1..=2), this.integer(1));
            this.probe(&kept);
            this.expose("inner", LONG, true);
            this.assign();
            emit!(this, "return inner + {};", this.integer(0));
        });
    }

    /// Each activation has a local of its own, which the next one changes through a pointer.
    fn recursive_with_local(&mut self, name: &str) {
        let walk = self.name("walk");
        self.braced(&format!("static void {walk}(int n, int *outer)"), |this| {
            emit!(this, "int own = n * {};\n*outer += {};", this.dice.int(-3..=5), this.dice.int(1..=9));
            emit!(this, "if (n > 0) {walk}(n - 1, {});", this.dice.pick(&["&own", "n % 2 ? &own : outer"]));
            this.out.probe("int", "own");
            emit!(this, "own = {};", this.dice.int(50..=60));
            this.out.probe("int", "*outer");
        });
        self.define(name, |this| emit!(this, "int first = (short)x;\n{walk}(n, &first);\nreturn first;"));
    }

    fn variadic(&mut self, name: &str) {
        let sum = self.name("sum");
        self.braced(&format!("static long {sum}(int count, ...)"), |this| {
            emit!(this, "va_list arguments;\nva_start(arguments, count);\nlong total = 0;");
            emit!(this, "int *out = va_arg(arguments, int *);");
            this.out.probe("double", "va_arg(arguments, double)");
            emit!(this, "while (count-- > 0) total += va_arg(arguments, int);");
            emit!(this, "*out = {};\nva_end(arguments);\nreturn total;", this.dice.int(1..=99));
        });
        self.define(name, |this| {
            // More than fit in the registers of any calling convention.
            let values: Vec<_> = (0..9).map(|_| format!("(int){}", this.integer(0))).collect();
            emit!(this, "int out = 0;\nlong total = {sum}(n & 7, &out, {}, {});", this.real(0), values.join(", "));
            this.out.probe("int", "out");
            emit!(this, "return total;");
        });
    }

    fn by_value(&mut self, name: &str) {
        let (change, tag) = (self.name("change"), self.name("parcel"));
        // These travel in one register, in two, and in memory.
        let rest =
            self.dice.pick(&["short second;", "long second;", "float ratio; char second;", "long rest[3], second;"]);
        emit!(self, "struct {tag} {{ int first; {rest} }};");
        self.braced(&format!("static struct {tag} {change}(struct {tag} parcel)"), |this| {
            emit!(this, "parcel.second = parcel.first / 2;\nparcel.first = {};\nreturn parcel;", this.integer(1));
        });
        self.define(name, |this| {
            emit!(this, "struct {tag} sent = {{.first = {}, .second = n}};", this.integer(1));
            emit!(this, "struct {tag} received = {change}(sent);");
            this.out.probe("long", "sent.second");
            this.out.probe("long", "received.second");
            emit!(this, "return received.first;");
        });
    }

    pub(super) fn call(&mut self) {
        if self.functions.is_empty() {
            return self.assign();
        }
        let (mut callee, result) = (self.dice.pick(&self.functions), self.name("result"));
        if self.dice.percent(40) {
            let table = self.name("table");
            let other = if self.dice.slip() { "0".into() } else { self.dice.pick(&self.functions) };
            emit!(self, "long (*{table}[2])(int, long) = {{{callee}, {other}}};");
            callee = format!("{table}[tp_any_int(0, 1)]");
        }
        let depth = self.dice.pick(&["tp_any_int(0, 3)", "tp_any_int(-1, 9)", "2", "7"]);
        emit!(self, "long {result} = {callee}({depth}, {});", self.integer(1));
        let result = self.expose(result, LONG, true);
        self.probe(&result);
        self.probe(&self.scalar(|scalar| scalar.text.starts_with('g')));
    }
}
