//! A model table's entry for one function, parsed: a few steps over the engine's primitives.
//!
//! Integers are evaluated as signed 128-bit numbers, and cut to size where they are stored, passed or returned.
//! A pointer is a number too: null is 0, and `+` moves it by bytes.

use super::{BinaryOp, Fault, Predicate, SiteId};

#[derive(Clone, Debug, Default)]
pub struct Contract {
    /// A missing argument is indeterminate. Arguments past these are the variadic ones.
    pub parameters: Vec<Parameter>,
    /// Parameters come first among the variables.
    pub variables: usize,
    /// Falling off the end returns any value.
    pub steps: Vec<Step>,
    /// Its reads may be of AVR's program memory.
    pub reads_flash: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    /// Zero-extended, as a `size_t` needs. Other integers are sign-extended.
    pub unsigned: bool,
}

#[derive(Clone, Debug)]
pub enum Step {
    Do(Expr),
    Let(usize, Expr),
    Return(Expr),
    /// Takes each side that the condition allows. Comparing a variable narrows it.
    If(Expr, Vec<Step>, Vec<Step>),
    /// Runs the steps any number of times, none included.
    Repeat(Vec<Step>),
    /// Lists an assumption.
    Assumption(String),
    /// Reports this fault, with this message, and goes on.
    Fail(Fault, String),
    /// Makes the run incomplete.
    Unsupported(String),
}

#[derive(Clone, Debug)]
pub enum Expr {
    Variable(usize),
    Int(i128),
    Float(f64),
    Address(SiteId),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// 0 or 1. Only the signed predicates occur.
    Compare(Predicate, Box<Expr>, Box<Expr>),
    /// A function of `math.h` by the name of its `double` form, with its `invalid-float` check.
    Math(String, Vec<Expr>),
    /// Arguments are evaluated from left to right.
    Primitive(Primitive, Vec<Expr>),
}

macro_rules! primitives {
    ($($(#[$doc:meta])* $variant:ident $name:literal $arity:pat,)*) => {
        /// What the engine does natively. Each one that takes an address checks it as the program's own access would be.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Primitive {
            $($(#[$doc])* $variant,)*
        }

        impl Primitive {
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn accepts(self, arguments: usize) -> bool {
                match self {
                    $(Self::$variant => matches!(arguments, $arity),)*
                }
            }
        }
    };
}

primitives! {
    /// `any()`: any value of the type that it is stored, passed or returned as.
    Any "any" 0,
    /// `range(low, high)`: any integer, or any float, between the two. As a condition, `range(0, 1)` is a free choice.
    Range "range" 2,
    /// `either(a, b, ...)`: one of the values.
    Either "either" 2..,
    Min "min" 2,
    Max "max" 2,
    /// `finite()`: any finite float.
    Finite "finite" 0,
    /// `float(n)`: the integer as a float.
    Float "float" 1,
    /// `swap_bytes(value, bytes)`: the low `bytes` bytes in reverse order.
    SwapBytes "swap_bytes" 2,
    /// `value_count(n)`: how many values the analysis allows for the integer, so 1 where it knows it.
    ValueCount "value_count" 1,
    /// `result_is_used()`: whether the caller looks at the result.
    ResultIsUsed "result_is_used" 0,
    /// `argument(i)`: the variadic argument `i`, from 0; 0 where there is none.
    Argument "argument" 1,
    /// `argument_count()`: how many variadic arguments there are.
    ArgumentCount "argument_count" 0,
    /// `narrows_arguments(i, ...)`, as an entry's first step: the caller learns what its tests have shown of these arguments.
    NarrowsArguments "narrows_arguments" 1..,
    /// `return_pair(a, b, n)`: returns a structure of two members of `n` bytes, where that comes back in registers.
    ReturnPair "return_pair" 3,
    /// `stop()`: this execution goes no further, with no error.
    Stop "stop" 0,

    /// `valid(p, n)`: checks that `n` bytes could be accessed, and accesses none.
    Valid "valid" 2,
    /// `room(p)`: how many bytes lie between the address and the end of its object.
    Room "room" 1,
    /// `read(p, n)`: reads `n` bytes as a copy does, so they need not be initialized.
    Read "read" 2,
    /// `inspect(p, n)`: reads `n` bytes and uses them.
    Inspect "inspect" 2,
    /// `write(p, n)`: sets `n` bytes to anything. For a range, bytes past its minimum may keep their value.
    Write "write" 2,
    /// `copy(to, from, n)`.
    Copy "copy" 3,
    /// `check_apart(to, n, from, m)`: reports an `overlapping-copy` if `n` bytes at `to` and `m` at `from` may overlap.
    CheckApart "check_apart" 4,
    /// `distance_to(p, byte)`: how many bytes come before the first such byte, with no bound if there may be none.
    /// It checks only the first, and reads none, so pass the result to a primitive that does.
    DistanceTo "distance_to" 2,
    /// `fill(to, byte, n)`.
    Fill "fill" 3,
    /// `replicate(p, n, count, stride)`: copies the `n` bytes at `p` to the same member of the rest of `count` elements.
    Replicate "replicate" 4,
    /// `load(p, n)`: the signed integer, or pointer, in `n` bytes.
    Load "load" 2,
    /// `store(p, n, value)`: an integer, a pointer or a float of `n` bytes.
    Store "store" 3,
    /// `peek(p, n)`: as `load`, for a model's own bookkeeping. It never races and is never indeterminate.
    Peek "peek" 2,
    /// `poke(p, n, value)`: as `store`, and never races.
    Poke "poke" 3,
    /// `vacate(p, n)`: the bytes hold no value at all, so that a model's store of messages yields only what is posted.
    Vacate "vacate" 2,
    /// `post(to, from, n)`: as `copy`, into a model's own memory. The write never races, and releases.
    Post "post" 3,
    /// `fetch(to, from, n)`: as `copy`, out of a model's own memory. The read never races, and acquires.
    Fetch "fetch" 3,
    /// `post_value(p, n, value)`: as `poke`, and it releases.
    PostValue "post_value" 3,
    /// `fetch_value(p, n)`: as `peek`, and it acquires.
    FetchValue "fetch_value" 2,
    /// `shuffle(p, count, size)`: permutes the elements of an array.
    Shuffle "shuffle" 3,
    /// `length(s)`, `length(s, limit)`: reads a string, or at most `limit` bytes of it, and yields its length.
    /// `length(s, limit, unit)` is for characters of `unit` bytes, and counts those.
    Length "length" 1..=3,
    /// `length_of(i)`, as an entry's first step: it returns the length of the string that argument `i` points to.
    LengthOf "length_of" 1,
    /// `copy_string(to, from)`: as `strcpy`.
    CopyString "copy_string" 2,
    /// `write_string(p, length)`: writes that many characters and a terminator.
    /// `write_string(p, length, unit)` is for characters of `unit` bytes.
    WriteString "write_string" 2..=3,
    /// `compare_strings(a, b)`: as `strcmp`.
    CompareStrings "compare_strings" 2,
    /// `inside(s)`: a pointer to some character of a string, its terminator included.
    Inside "inside" 1,
    /// `format(f)`: checks the variadic arguments against a `printf` format, and yields the length of the output.
    /// `format(f, list)` takes them from a `va_list`.
    Format "format" 1..=2,
    /// `wide_format(f)`, `wide_format(f, list)`: the same for `wprintf`.
    WideFormat "wide_format" 1..=2,
    /// `apart_from_arguments(p, n)`: as `check_apart`, from what this call's `format` has read or its `scan` has written.
    ApartFromArguments "apart_from_arguments" 2,
    /// `prints_null()`: whether the output of this call's `format` may hold a null character.
    PrintsNull "prints_null" 0,
    /// `scan(f, limit)`: writes the variadic arguments as a `scanf` format says, from at most `limit` characters, and
    /// yields how many it assigned, or -1. `scan(f, limit, list)` takes them from a `va_list`.
    Scan "scan" 2..=3,
    /// `wide_scan(f, limit)`, `wide_scan(f, limit, list)`: the same for `wscanf`.
    WideScan "wide_scan" 2..=3,
    /// `return_option(letters, table, has_argument)`: returns what `getopt_long` may for an option that has an argument,
    /// or else what it may with none. `table` may be null.
    ReturnOption "return_option" 3,
    /// `option_count(table)`: the number of long options before the one with no name.
    OptionCount "option_count" 1,
    /// `is_argument_vector(p)`: whether it certainly points into the array that `main` was given.
    IsArgumentVector "is_argument_vector" 1,
    /// `clobber(p, ...)`: does to its arguments what an unknown function does.
    Clobber "clobber" 1..,
    /// `allocate(n)`: a new, uninitialized heap block. It never fails. `allocate(n, alignment)` aligns it further.
    Allocate "allocate" 1..=2,
    /// `allocate_opaque()`: a new block of the library's own, such as a stream. The program finds anything in it.
    AllocateOpaque "allocate_opaque" 0,
    /// `free_if_allocated(p)`: frees it, with no checks, if it is a heap block.
    FreeIfAllocated "free_if_allocated" 1,
    /// `allocate_zeroed(n)`.
    AllocateZeroed "allocate_zeroed" 1,
    /// `allocate_record(n)`: a vacant block for a model's own use. Each chain of calls that leads here has its own,
    /// and no unknown pointer reaches it.
    AllocateRecord "allocate_record" 1,
    /// `allocate_string(length)`: a new heap block that holds some string of that length.
    /// `allocate_string(length, unit)` is for characters of `unit` bytes.
    AllocateString "allocate_string" 1..=2,
    /// `reallocate(p, n)`: moves the block to a new one of `n` bytes. `p` may be null.
    Reallocate "reallocate" 2,
    /// `sized_by(i)`, `sized_by(i, j)`, as an entry's first step: a block that it returns is new, and has as many bytes as
    /// argument `i` says, or the product of both.
    SizedBy "sized_by" 1..=2,
    /// `allocate_from(allocator, n)`: a new block that only `free(p, allocator)` may free. Allocators count from 1 to 4.
    AllocateFrom "allocate_from" 2,
    /// `free(p)`, `free(p, allocator)`: `p` may be null.
    Free "free" 1..=2,
    /// `map(n, external, read_only)`: a new mapping of zeros. An external one may hold anything at any moment.
    Map "map" 3,
    /// `unmap(p, n)`: ends these bytes of a mapping.
    Unmap "unmap" 2,

    /// `call(f, ...)`: calls a function of the program and yields its result.
    Call "call" 1..,
    /// `call_each(f, p)`: calls `f(p)` apart for each object that `p` may point to, and not at all for null.
    CallEach "call_each" 2,
    /// `at_exit(f)`: `f` runs when the program exits.
    AtExit "at_exit" 1,
    /// `exit()`: runs the exit handlers and destructors, and ends the program.
    Exit "exit" 0,

    /// `spawn(f, argument)`: starts a thread and yields its handle. `spawn(f, argument, p, n)` first stores the handle
    /// in the `n` bytes at `p`. `spawn(f, argument, p, n, priority, fifo)` also says how it is scheduled: with `fifo`
    /// certainly not 0, a thread of equal priority never preempts it.
    Spawn "spawn" 2 | 4 | 6,
    /// `spawn_many(f, argument)`: starts any number of instances, as a signal may. Two more arguments may follow.
    SpawnMany "spawn_many" 2..=4,
    /// `spawn_task(f, argument, priority, fifo, repeats)`: as `spawn`. With `repeats`, `f` runs any number of times.
    SpawnTask "spawn_task" 5,
    /// `spawn_interrupt(f, priority)`: as `declare_interrupt`, but from now on.
    SpawnInterrupt "spawn_interrupt" 2,
    /// `join(handle)`: waits for the thread's end and yields its result.
    Join "join" 1,
    /// `claim_thread(handle, is_join)`: the thread is about to be joined, or is detached. A second claim is a
    /// `lock-misuse`.
    ClaimThread "claim_thread" 2,
    /// `refer_to_thread(handle)`: it is a `lock-misuse` if the thread was never created, or is detached and may have ended.
    ReferToThread "refer_to_thread" 1,
    /// `may_have_joined(handle)`: whether the caller may have claimed that very instance for a join.
    MayHaveJoined "may_have_joined" 1,
    /// `cancel(handle)`: the thread may end at any point from now on.
    Cancel "cancel" 1,
    /// `restart(handle)`: once that thread has ended or been cancelled, it may start again.
    Restart "restart" 1,
    /// `may_be_cancelled()`: whether any thread may call `cancel` on the caller.
    MayBeCancelled "may_be_cancelled" 0,
    /// `in_signal_handler()`: whether `spawn_many` started the caller.
    InSignalHandler "in_signal_handler" 0,
    /// `outlives_frames()`: whether variables that a thread-local leads to can still be read when the thread ends.
    OutlivesFrames "outlives_frames" 0,
    /// `exit_thread(result)`.
    ExitThread "exit_thread" 1,
    /// `current_thread()`: the caller's handle.
    CurrentThread "current_thread" 0,
    /// `next_thread(f)`: the handle that `spawn` or `declare_thread` will yield for `f`, if this same call of a
    /// function in C goes on to it.
    NextThread "next_thread" 1,
    /// `thread_number(handle)`: below 4096, and 0 only for the first thread. A thread's instances share one.
    ThreadNumber "thread_number" 1,
    /// `declare_thread(f, argument, priority, fifo)`: as `spawn`, but the thread waits for `start`, or longer.
    /// `declare_thread(f, argument, priority, fifo, 1)`: it is certainly ready at `start`.
    DeclareThread "declare_thread" 4..=5,
    /// `declare_interrupt(f, priority)`: from `start` on, `f` preempts every thread and lower handler, any number of times.
    DeclareInterrupt "declare_interrupt" 2,
    /// `start()`: all declared threads become ready at once, and the caller goes no further.
    /// `start(1)`: the caller goes on beside them.
    Start "start" 0..=1,

    /// `lock(m)`: waits for the mutex that the address names, or counts one more level if the caller holds it.
    /// `lock(m, protocol, ceiling)`: with protocol 1 waiters lend the holder their priority; with 2 it runs at `ceiling`.
    /// With 3 it keeps what they lend until it has released all mutexes of that protocol.
    /// `lock(m, protocol, ceiling, 1)`: the mutex is robust, so the end of its holder releases it.
    Lock "lock" 1 | 3 | 4,
    /// `lock_shared(m)`: as `lock`, but it excludes only those that called `lock`.
    LockShared "lock_shared" 1,
    /// `lock_first(m)`: as `lock`, in an execution where no thread has locked it before, so that it brings no writes.
    /// It does bring them if the program may write `m` while threads run, or `start_unwinding` may release it.
    LockFirst "lock_first" 1,
    /// `take(m)`, `take(m, protocol, ceiling)`: as `lock`, for a try or timed lock that succeeds. It cannot deadlock.
    Take "take" 1 | 3 | 4,
    /// `take_shared(m)`.
    TakeShared "take_shared" 1,
    /// `unlock(m)`: releases one level. It does nothing if the caller does not hold the mutex.
    Unlock "unlock" 1,
    /// `holds(m)`: whether the caller holds the mutex; [0, 1] where that is not known.
    Holds "holds" 1,
    /// `holds_exclusively(m)`: as `holds`, but not for a shared hold.
    HoldsExclusively "holds_exclusively" 1,
    /// `is_paired(i)`: 1 if the caller may hold the mutex that argument `i` of this call names, and on every path its
    /// function has locked that same address since it last unlocked it; else 0. It needs no precise pointer. A try lock
    /// counts where the caller has just seen it return 0.
    IsPaired "is_paired" 1,
    /// `holds_twice(m)`: as `holds`, for after one `unlock`.
    HoldsTwice "holds_twice" 1,
    /// `may_be_abandoned(m)`: whether any thread may end while it holds the mutex.
    MayBeAbandoned "may_be_abandoned" 1,
    /// `start_unwinding()`: the caller is about to end early, which releases what it took with `lock_first`.
    StartUnwinding "start_unwinding" 0,
    /// `read_behind_writers(m)`: the caller holds a read lock and asks for it again, behind any writer that waits.
    ReadBehindWriters "read_behind_writers" 1,
    /// `wait_with(c, m)`: the caller waits on a condition. A second waiter with another mutex is a `lock-misuse`.
    WaitWith "wait_with" 2,
    /// `set_up_object(p, n, mark)`: the `n` bytes become a synchronization object, with the mark and then zeros.
    SetUpObject "set_up_object" 3,
    /// `operate_on(p, n)`: a use of such an object, which yields its first byte. It must be initialized and no copy.
    /// The use races with plain writes, and overwriting the object while it is held is a `lock-misuse`.
    /// `operate_on(p)` is a later part of the same use, such as an unlock, and only reads the byte.
    OperateOn "operate_on" 1..=2,
    /// `destroy(m)`: notes where the mutex is destroyed. The model marks the mutex itself.
    Destroy "destroy" 1,
    /// `check_destroyed(m, is_marked)`: a use of the mutex. Those that may find the mark are one `lock-misuse` with the
    /// `destroy` that may have left it, and none if there is no such `destroy`.
    CheckDestroyed "check_destroyed" 2,
    /// `delete(handle)`, `use_deleted(handle)`: the same for a kernel's object, where the model has found its mark.
    /// The finding is a `dangling-pointer`.
    Delete "delete" 1,
    UseDeleted "use_deleted" 1,
    /// `check_handle(handle)`: yields it without null. The uses of one object's handle that may find null are one
    /// `null-dereference`.
    CheckHandle "check_handle" 1,
    /// `is_locked(m)`: whether any thread holds it.
    IsLocked "is_locked" 1,
    /// `pass(m)`: from now on no thread locks `m` for anything that matters, as after a one-time initialization.
    Pass "pass" 1,
    /// `has_passed(m)`: whether the caller, or its creator before it, has certainly called `pass(m)`.
    HasPassed "has_passed" 1,
    /// `semaphore_init(s, count)`. A semaphore is a mutex if it starts at no more than 1 and only its holder gives it.
    SemaphoreInit "semaphore_init" 2,
    /// `semaphore_take(s)`: takes it, with no wait; call `block` first for one.
    /// `semaphore_take(s, 1)`: that wait has no time limit, so it can be part of a deadlock.
    SemaphoreTake "semaphore_take" 1..=2,
    /// `semaphore_give(s)`.
    SemaphoreGive "semaphore_give" 1,
    /// `semaphore_is_taken(s)`: as `is_locked`, and [0, 1] with no further meaning if it is not a mutex.
    SemaphoreIsTaken "semaphore_is_taken" 1,
    /// `meet(b)`: the caller needs every other thread that uses the barrier `b` to arrive, which matters to deadlocks.
    Meet "meet" 1,
    /// `wait_for(p)`: the caller waits with no time limit until a thread calls `wake(p)`. Both matter only to deadlocks.
    WaitFor "wait_for" 1,
    Wake "wake" 1,
    /// `wait_for_ever()`: the caller never releases what it holds, which matters to deadlocks.
    WaitForEver "wait_for_ever" 0,

    /// `block()`: the caller may wait here, so that any other thread may run.
    Block "block" 0,
    /// `has_priorities()`: whether the analysis uses the priority scheduler.
    HasPriorities "has_priorities" 0,
    /// `own_priority()`: the caller's priority, with no ceiling or inheritance.
    OwnPriority "own_priority" 0,
    /// `is_fifo()`: 1 if a thread of equal priority certainly never preempts the caller, else 0.
    IsFifo "is_fifo" 0,
    /// `set_priority(handle, priority, fifo)`.
    SetPriority "set_priority" 3,
    /// `suspend(handle)`: that thread may be cut off at any point, and go on later.
    Suspend "suspend" 1,
    /// `slice(handle)`: a thread of equal priority may preempt that one after all.
    Slice "slice" 1,
    /// `mask_interrupts(on)`: while they are masked, nothing preempts the caller. It does not nest.
    MaskInterrupts "mask_interrupts" 1,
    /// `lock_preemption(on)`: while it is locked, only handlers preempt the caller. It nests.
    LockPreemption "lock_preemption" 1,
    /// `borrow_priority(priority)`: the caller's next steps may come in the middle of those of any lower thread, as
    /// when another thread does them for it. From 2^31 - 1 on, that includes handlers and locked preemption.
    BorrowPriority "borrow_priority" 1,
    /// `return_priority()`: ends that, at a blocking point.
    ReturnPriority "return_priority" 0,
    /// `is_shared(p)`: 1 if another thread may touch what `p` points to, else 0.
    IsShared "is_shared" 1,
    /// `forbid_return(handle)`: it is an error if that thread's function returns.
    ForbidReturn "forbid_return" 1,
    /// `end_frames()`: the local variables of all calls in progress end, as when the stack pointer is reset.
    EndFrames "end_frames" 0,

    /// `in_handler()`: whether the caller is an interrupt handler.
    InHandler "in_handler" 0,
    /// `enter_handler(priority, kind)`, in `handler_start`: gives this run its priority. With kind 0 only higher
    /// handlers preempt it; with 1 its equals do too, itself included; with 2 no mask keeps it out.
    EnterHandler "enter_handler" 2,
    /// `interrupts_are_masked()`: what `mask_interrupts` was last given; [0, 1] where that is not known.
    InterruptsAreMasked "interrupts_are_masked" 0,
    /// `mask_faults(on)`: as `mask_interrupts`, for a second mask.
    MaskFaults "mask_faults" 1,
    FaultsAreMasked "faults_are_masked" 0,
    /// `set_threshold(priority)`: masks all tasks, and the handlers of at most this priority.
    SetThreshold "set_threshold" 1,
    /// `raise_threshold(priority)`: the same, unless that would unmask any.
    RaiseThreshold "raise_threshold" 1,
    ClearThreshold "clear_threshold" 0,
    HasThreshold "has_threshold" 0,
    /// `start_handlers(first, bits)`: each bit stands for a line, from `first` up. The handlers on those that may be set
    /// may run from now on. `start_handlers()` is for those whose line is not known.
    StartHandlers "start_handlers" 0 | 2,
    /// `enable_lines(first, bits)`: as `start_handlers`, and it undoes `disable_lines`.
    EnableLines "enable_lines" 2,
    /// `disable_lines(first, bits)`: their handlers do not preempt the caller, unless another thread may enable them.
    DisableLines "disable_lines" 2,
}
