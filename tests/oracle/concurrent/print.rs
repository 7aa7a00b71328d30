//! Prints a program as C, one statement a line.

use std::fmt::{self, Display};

use super::ast::*;
use crate::source::Source;

/// Also gives each statement its line.
pub fn print(program: &mut Program) -> Source {
    let mut out = Source::new(&["pthread.h", "stdatomic.h", "stdlib.h", "string.h"]);
    let api = program.api;
    if let Api::RealTime { round_robin, .. } = api {
        out.write(format!("#define POLICY {}", if round_robin { "SCHED_RR" } else { "SCHED_FIFO" }));
        out.write(include_str!("real_time.h"));
    }
    let fields = Field::ALL.map(|field| declaration(field.ty(), field_name(field)));
    out.write(format!("struct node {{ {}; }};", fields.join("; ")));
    for global in &program.globals {
        let Storage::Global(initial) = &global.storage else { unreachable!("{} is not global", global.name) };
        let declared = declaration(global.ty, &global.name);
        out.write(match (api, global.ty) {
            (Api::RealTime { .. } | Api::Primitives, Type::Mutex) => format!("{declared};"),
            _ => format!("{declared} = {};", initializer(global.ty, &mut initial.iter())),
        });
    }
    for function in &mut program.functions {
        let parameters: Vec<_> = function.parameters.iter().map(|it| declaration(it.ty, &it.name)).collect();
        let parameters = if parameters.is_empty() { "void".into() } else { parameters.join(", ") };
        out.write(format!("{}({parameters}) {{", declaration(function.returns, &function.name)));
        for local in &function.locals {
            out.write(format!("{};", declaration(local.ty, &local.name)));
        }
        print_block(&mut out, &mut function.body, api);
        out.write(if function.returns == Type::Void { "}" } else { "return 0;\n}" });
    }
    out
}

fn print_block(out: &mut Source, block: &mut Block, api: Api) {
    for statement in block {
        statement.line = out.next_line();
        match &mut statement.action {
            Action::Probe(value) => out.probe("int", value.to_string()),
            Action::If(condition, then, otherwise) => {
                out.write(format!("if ({condition}) {{"));
                print_block(out, then, api);
                if !otherwise.is_empty() {
                    out.write("} else {");
                    print_block(out, otherwise, api);
                }
                out.write("}");
            }
            Action::While(condition, body) => {
                out.write(format!("while ({condition}) {{"));
                print_block(out, body, api);
                out.write("}");
            }
            simple => out.write(format!("{};", simple_statement(simple, api))),
        }
    }
}

fn simple_statement(action: &Action, api: Api) -> String {
    let primitive = api == Api::Primitives;
    let mutex_prefix = if primitive { "tp" } else { "pthread_mutex" };
    match action {
        Action::Assign(place, value) => format!("{} = {value}", plain(place)),
        Action::Evaluate(value) => value.to_string(),
        Action::Assert(condition) => format!("assert({condition})"),
        Action::Return(value) => format!("return {value}"),
        Action::Start if primitive => "tp_start()".into(),
        Action::Start | Action::ExitThread => "pthread_exit(0)".into(),
        Action::Fill { array, source: Some(source) } => format!("memcpy({array}, {source}, sizeof {array})"),
        Action::Fill { array, source: None } => format!("memset({array}, 0, sizeof {array})"),
        Action::Free(pointer) => format!("free({pointer})"),
        Action::InitMutex(mutex) => format!("pthread_mutex_init({}, 0)", mutex.address()),
        Action::Lock(mutex) => format!("{mutex_prefix}_lock({})", mutex.address()),
        Action::Unlock(mutex) => format!("{mutex_prefix}_unlock({})", mutex.address()),
        Action::Wait { condition, mutex } => format!("pthread_cond_wait(&{condition}, {})", mutex.address()),
        Action::Broadcast(condition) => format!("pthread_cond_broadcast(&{condition})"),
        Action::Create { handle, routine, argument } => {
            format!("pthread_create({}, 0, {routine}, {argument})", handle.address())
        }
        Action::Join { handle, result: None } => format!("pthread_join({handle}, 0)"),
        Action::Join { handle, result: Some(result) } => format!("pthread_join({handle}, &{result})"),
        Action::Declare(name, Task { priority, interrupt: true }) => {
            format!("tp_declare_interrupt({name}, {priority})")
        }
        Action::Declare(name, Task { priority, .. }) if primitive => {
            format!("tp_declare_thread({name}, 0, {priority})")
        }
        Action::Declare(name, Task { priority, .. }) => format!("spawn({name}, {priority})"),
        Action::SetProtocol(mutex, protocol) => match protocol {
            Protocol::Plain => format!("pthread_mutex_init(&{mutex}, 0)"),
            Protocol::Inheritance => format!("init_mutex(&{mutex}, PTHREAD_PRIO_INHERIT, 0)"),
            Protocol::Ceiling(ceiling) => format!("init_mutex(&{mutex}, PTHREAD_PRIO_PROTECT, {ceiling})"),
        },
        Action::Sleep => if primitive { "tp_yield()" } else { "usleep(1000)" }.into(),
        Action::Mask(true) => "tp_disable_interrupts()".into(),
        Action::Mask(false) => "tp_enable_interrupts()".into(),
        Action::Probe(_) | Action::If(..) | Action::While(..) | Action::Require(_) | Action::Prefetch { .. } => {
            unreachable!("{action:?} is not one line of C")
        }
    }
}

fn declaration(ty: Type, name: &str) -> String {
    let base = match ty {
        Type::Pointer(target) => return declaration(*target, &format!("*{name}")),
        Type::Array(element, length) => return declaration(*element, &format!("{name}[{length}]")),
        Type::Void => "void",
        Type::Int => "int",
        Type::Atomic => "atomic_int",
        Type::Mutex => "pthread_mutex_t",
        Type::Condition => "pthread_cond_t",
        Type::Thread => "pthread_t",
        Type::Node => "struct node",
    };
    format!("{base} {name}")
}

fn initializer(ty: Type, cells: &mut std::slice::Iter<Expr>) -> String {
    let parts = match ty {
        Type::Node => Field::ALL.map(Field::ty).to_vec(),
        Type::Array(element, length) => vec![*element; length],
        scalar => {
            return match (scalar, cells.next()) {
                (Type::Mutex, _) => "PTHREAD_MUTEX_INITIALIZER".into(),
                (Type::Condition, _) => "PTHREAD_COND_INITIALIZER".into(),
                (_, value) => value.unwrap_or(&Expr::Int(0)).to_string(),
            };
        }
    };
    format!("{{{}}}", parts.into_iter().map(|part| initializer(part, cells)).collect::<Vec<_>>().join(", "))
}

fn field_name(field: Field) -> &'static str {
    match field {
        Field::Value => "value",
        Field::Items => "items",
        Field::Next => "next",
        Field::Lock => "lock",
    }
}

/// The place, for an access that is not atomic whatever its type.
fn plain(place: &Place) -> String {
    if place.ty() == Type::Atomic { format!("*(int *)&{place}") } else { place.to_string() }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Place::Variable(variable) => write!(f, "{}", variable.name),
            Place::Target(pointer) => write!(f, "(*{pointer})"),
            Place::Element(base, index) => write!(f, "{base}[{index}]"),
            Place::Field(base, field) => match &**base {
                Place::Target(pointer) => write!(f, "{pointer}->{}", field_name(*field)),
                _ => write!(f, "{base}.{}", field_name(*field)),
            },
        }
    }
}

fn operand(value: &Expr) -> String {
    if matches!(value, Expr::Binary(..) | Expr::Select(..)) { format!("({value})") } else { value.to_string() }
}

impl Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expr::Int(value) => write!(f, "{value}"),
            Expr::Any(low, high) => write!(f, "tp_any_int({low}, {high})"),
            Expr::Function(name) => write!(f, "{name}"),
            Expr::Load(place) => write!(f, "{}", plain(place)),
            Expr::Address(Place::Target(pointer)) => write!(f, "{pointer}"),
            Expr::Address(place) => write!(f, "&{place}"),
            Expr::Binary(operator, left, right) => write!(f, "{} {operator} {}", operand(left), operand(right)),
            Expr::Select(condition, yes, no) => {
                write!(f, "{} ? {} : {}", operand(condition), operand(yes), operand(no))
            }
            Expr::Call(name, arguments) => {
                write!(f, "{name}({})", arguments.iter().map(Expr::to_string).collect::<Vec<_>>().join(", "))
            }
            Expr::Allocate { ty, zeroed } => {
                write!(f, "{}sizeof({}))", if *zeroed { "calloc(1, " } else { "malloc(" }, declaration(*ty, "").trim())
            }
            Expr::TryLock(mutex) => write!(f, "pthread_mutex_trylock({})", mutex.address()),
            Expr::IsLocked(mutex) => write!(f, "tp_is_locked({})", mutex.address()),
            Expr::Atomic(operation, place, order) => match operation {
                Atomic::Load => write!(f, "atomic_load_explicit(&{place}, {order})"),
                Atomic::Store(value) => write!(f, "atomic_store_explicit(&{place}, {value}, {order})"),
                Atomic::Exchange(value) => write!(f, "atomic_exchange_explicit(&{place}, {value}, {order})"),
                Atomic::Add(value) => write!(f, "atomic_fetch_add_explicit(&{place}, {value}, {order})"),
                Atomic::CompareExchange(old, new) => {
                    write!(
                        f,
                        "atomic_compare_exchange_strong_explicit(&{place}, &(int){{{old}}}, {new}, {order}, {order})"
                    )
                }
            },
        }
    }
}

impl Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Divide => "/",
            Operator::Remainder => "%",
            Operator::Equal => "==",
            Operator::NotEqual => "!=",
            Operator::Less => "<",
            Operator::AtLeast => ">=",
        })
    }
}

impl Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Order::Relaxed => "memory_order_relaxed",
            Order::Acquire => "memory_order_acquire",
            Order::Release => "memory_order_release",
            Order::Sequential => "memory_order_seq_cst",
        })
    }
}
