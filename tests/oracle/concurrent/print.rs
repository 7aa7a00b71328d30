//! Prints a program as C, one statement a line.

use std::fmt::{self, Display};

use super::ast::*;
use crate::source::Source;

const HEADERS: [&str; 7] = ["pthread.h", "semaphore.h", "signal.h", "stdatomic.h", "stdlib.h", "string.h", "unistd.h"];

/// Also gives each statement its line.
pub fn print(program: &mut Program) -> Source {
    let mut out = Source::new(&HEADERS);
    let (api, qualifier) = (program.api, if program.is_volatile { "volatile " } else { "" });
    let declare =
        |variable: &Variable| qualified(variable.ty, &variable.name, qualifier, variable.storage != Storage::Register);
    if let Api::RealTime { round_robin, .. } = api {
        out.write(format!("#define POLICY {}", if round_robin { "SCHED_RR" } else { "SCHED_FIFO" }));
        out.write(include_str!("real_time.h"));
    }
    let fields = Field::ALL.map(|field| qualified(field.ty(), field_name(field), qualifier, true));
    out.write(format!("#define PLAIN(atomic) (*({qualifier}int *)&atomic)"));
    out.write(format!("struct node {{ {}; }};", fields.join("; ")));
    for global in &program.globals {
        let declared = declare(global);
        out.write(match (&global.storage, global.ty) {
            (Storage::ThreadLocal(initial), _) => format!("_Thread_local {declared} = {initial};"),
            (_, Type::Mutex) if api != Api::Pthreads => format!("{declared};"),
            (_, Type::RecursiveMutex | Type::Semaphore | Type::Barrier) => format!("{declared};"),
            (Storage::Global(initial), ty) => format!("{declared} = {};", initializer(ty, &mut initial.iter())),
            _ => unreachable!("{} is not global", global.name),
        });
    }
    for function in &mut program.functions {
        let parameters: Vec<_> = function.parameters.iter().map(|it| declare(it)).collect();
        let parameters = if parameters.is_empty() { "void".into() } else { parameters.join(", ") };
        // A clean-up handler that has been inlined makes the run incomplete.
        let attribute = if function.name.starts_with("cleanup") { "__attribute__((noinline)) " } else { "" };
        out.write(format!("{attribute}{}({parameters}) {{", declaration(function.returns, &function.name)));
        for local in &function.locals {
            out.write(format!("{};", declare(local)));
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
            Action::WithCleanup { routine, argument, body, runs } => {
                out.write(format!("pthread_cleanup_push({routine}, {argument});"));
                print_block(out, body, api);
                out.write(format!("pthread_cleanup_pop({});", u8::from(*runs)));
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
        Action::DestroyMutex(mutex) => format!("pthread_mutex_destroy({})", mutex.address()),
        Action::Lock(mutex) => format!("{mutex_prefix}_lock({})", mutex.address()),
        Action::Unlock(mutex) => format!("{mutex_prefix}_unlock({})", mutex.address()),
        Action::Wait { condition, mutex } => format!("pthread_cond_wait(&{condition}, {})", mutex.address()),
        Action::Broadcast(condition) => format!("pthread_cond_broadcast(&{condition})"),
        Action::Create { handle, routine, argument } => {
            format!("pthread_create({}, 0, {routine}, {argument})", handle.address())
        }
        Action::Join { handle, result: None } => format!("pthread_join({handle}, 0)"),
        Action::Join { handle, result: Some(result) } => format!("pthread_join({handle}, &{result})"),
        Action::Once { control, routine } => format!("pthread_once(&{control}, {routine})"),
        Action::Cancel(thread) => format!("pthread_cancel({thread})"),
        Action::TestCancel => "pthread_testcancel()".into(),
        Action::SetCancellation(mode, begins) => match (mode, begins) {
            (Cancellation::Disabled, true) => "pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, 0)",
            (Cancellation::Disabled, false) => "pthread_setcancelstate(PTHREAD_CANCEL_ENABLE, 0)",
            (Cancellation::Asynchronous, true) => "pthread_setcanceltype(PTHREAD_CANCEL_ASYNCHRONOUS, 0)",
            _ => "pthread_setcanceltype(PTHREAD_CANCEL_DEFERRED, 0)",
        }
        .into(),
        Action::Handle(handler, _) => format!("signal(SIGUSR1, {handler})"),
        Action::Hang => "for (;;) pause()".into(),
        Action::SetPriority(thread, priority) => format!("set_priority({thread}, {priority})"),
        Action::Declare(name, Task { priority, interrupt: true }, _) => {
            format!("tp_declare_interrupt({name}, {priority})")
        }
        Action::Declare(name, Task { priority, .. }, _) if primitive => {
            format!("tp_declare_thread({name}, 0, {priority})")
        }
        Action::Declare(name, Task { priority, .. }, None) => format!("spawn({name}, {priority})"),
        Action::Declare(name, Task { priority, .. }, Some(handle)) => format!("{handle} = spawn({name}, {priority})"),
        Action::SetProtocol(mutex, protocol) => match protocol {
            Protocol::Plain => format!("pthread_mutex_init(&{mutex}, 0)"),
            Protocol::Inheritance => format!("init_mutex(&{mutex}, PTHREAD_PRIO_INHERIT, 0)"),
            Protocol::Ceiling(ceiling) => format!("init_mutex(&{mutex}, PTHREAD_PRIO_PROTECT, {ceiling})"),
        },
        Action::Sleep => if primitive { "tp_yield()" } else { "usleep(1000)" }.into(),
        Action::Mask(true) => "tp_disable_interrupts()".into(),
        Action::Mask(false) => "tp_enable_interrupts()".into(),
        Action::Probe(_)
        | Action::If(..)
        | Action::While(..)
        | Action::WithCleanup { .. }
        | Action::Require(_)
        | Action::Prefetch { .. } => {
            unreachable!("{action:?} is not one line of C")
        }
    }
}

fn primitive_call(operation: Primitive, object: &Place) -> String {
    let function = match (operation, object.ty()) {
        (Primitive::Initialize(count), Type::Barrier) => return format!("pthread_barrier_init(&{object}, 0, {count})"),
        (Primitive::Initialize(_), Type::RecursiveMutex) => {
            let kind = "pthread_mutexattr_init(&kind); pthread_mutexattr_settype(&kind, PTHREAD_MUTEX_RECURSIVE)";
            return format!("{{ pthread_mutexattr_t kind; {kind}; pthread_mutex_init(&{object}, &kind); }}");
        }
        (Primitive::Initialize(count), _) => return format!("sem_init(&{object}, 0, {count})"),
        (Primitive::Spin, _) => return format!("while (atomic_flag_test_and_set(&{object}))"),
        (Primitive::Wait, _) => "sem_wait",
        (Primitive::TryWait, _) => "sem_trywait",
        (Primitive::Post, _) => "sem_post",
        (Primitive::ReadLock, _) => "pthread_rwlock_rdlock",
        (Primitive::TryReadLock, _) => "pthread_rwlock_tryrdlock",
        (Primitive::WriteLock, _) => "pthread_rwlock_wrlock",
        (Primitive::TryWriteLock, _) => "pthread_rwlock_trywrlock",
        (Primitive::Enter, _) => "pthread_mutex_lock",
        (Primitive::Release, Type::SpinFlag) => "atomic_flag_clear",
        (Primitive::Release, Type::RecursiveMutex) => "pthread_mutex_unlock",
        (Primitive::Release, _) => "pthread_rwlock_unlock",
        (Primitive::Meet, _) => "pthread_barrier_wait",
    };
    format!("{function}({})", object.address())
}

fn declaration(ty: Type, name: &str) -> String {
    qualified(ty, name, "", false)
}

/// The qualifier goes on each `int`, handle and pointer that is in memory.
fn qualified(ty: Type, name: &str, qualifier: &str, is_in_memory: bool) -> String {
    let own = if is_in_memory { qualifier } else { "" };
    let base = match ty {
        Type::Pointer(target) => return qualified(*target, &format!("*{own}{name}"), qualifier, true),
        Type::Array(element, length) => return qualified(*element, &format!("{name}[{length}]"), qualifier, true),
        Type::Void => "void",
        Type::Int => return format!("{own}int {name}"),
        Type::Atomic => "atomic_int",
        Type::Mutex | Type::RecursiveMutex => "pthread_mutex_t",
        Type::ReadWriteLock => "pthread_rwlock_t",
        Type::SpinFlag => "atomic_flag",
        Type::Semaphore => "sem_t",
        Type::Barrier => "pthread_barrier_t",
        Type::Once => "pthread_once_t",
        Type::Condition => "pthread_cond_t",
        Type::Thread => return format!("{own}pthread_t {name}"),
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
                (Type::ReadWriteLock, _) => "PTHREAD_RWLOCK_INITIALIZER".into(),
                (Type::SpinFlag, _) => "ATOMIC_FLAG_INIT".into(),
                (Type::Once, _) => "PTHREAD_ONCE_INIT".into(),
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
    if place.ty() == Type::Atomic { format!("PLAIN({place})") } else { place.to_string() }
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
            Expr::Unknown(_) => write!(f, "tp_any_int(1, {LARGEST_UNKNOWN})"),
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
            Expr::Primitive(operation, object) => f.write_str(&primitive_call(*operation, object)),
            Expr::OwnHandle => f.write_str("pthread_self()"),
            Expr::Cancelled => f.write_str("PTHREAD_CANCELED"),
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
