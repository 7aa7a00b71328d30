//! The rules, each with its id and its text.

/// What `explain`, SARIF and the documentation say about a rule.
#[derive(Debug)]
pub struct RuleInfo {
    pub id: &'static str,
    pub on_by_default: bool,
    /// From 0 to 10, as code-scanning dashboards rank it.
    pub security_severity: f32,
    /// Its number in the Common Weakness Enumeration.
    pub cwe: u32,
    pub summary: &'static str,
    pub description: &'static str,
    /// How to mend it.
    pub help: &'static str,
}

macro_rules! rules {
    ($($name:ident $info:tt)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Rule {
            $($name),*
        }

        impl Rule {
            /// In the order of the variants, so `ALL[rule as usize] == rule`.
            pub const ALL: [Rule; [$(Rule::$name),*].len()] = [$(Rule::$name),*];

            pub fn info(self) -> &'static RuleInfo {
                match self {
                    $(Rule::$name => &RuleInfo $info),*
                }
            }
        }
    };
}

impl Rule {
    pub fn id(self) -> &'static str {
        self.info().id
    }

    /// It is about two forms of a program.
    pub fn compares(self) -> bool {
        matches!(self, Self::IntroducedWrite | Self::IntroducedError)
    }

    /// The analysis may leave an execution where this fails, so what the execution does next is not seen.
    pub fn may_end_execution(self) -> bool {
        !self.compares()
            && !matches!(
                self,
                Self::IntegerOverflow
                    | Self::DataRace
                    | Self::VolatileRace
                    | Self::Deadlock
                    | Self::PriorityInversion
                    | Self::UnsignedWrap
                    | Self::LossyConversion
                    | Self::OverlappingCopy
            )
    }

    pub fn from_id(id: &str) -> Option<Rule> {
        Rule::ALL.into_iter().find(|rule| rule.id() == id)
    }
}

rules! {
    IntegerOverflow {
        id: "integer-overflow",
        on_by_default: true,
        security_severity: 7.5,
        cwe: 190,
        summary: "Signed arithmetic overflows",
        description: "The result of a signed `+`, `-`, `*`, `/`, `%`, `<<` or negation does not fit its type. C leaves \
            this undefined, so the compiler may wrap the value, or remove code on the belief that it never happens.",
        help: "Bound the operands before the operation, or compute in a wider type. Where wrapping is meant, as in a \
            tick counter or a hash, use an unsigned type.",
    }
    DivisionByZero {
        id: "division-by-zero",
        on_by_default: true,
        security_severity: 6.5,
        cwe: 369,
        summary: "An integer is divided by zero",
        description: "The right operand of an integer `/` or `%` is zero. Some processors trap, and others go on with \
            an arbitrary result.",
        help: "Test the divisor first. If another thread writes it, copy it to a local variable and then test and use \
            the copy, or hold its lock from the test to the division.",
    }
    InvalidShift {
        id: "invalid-shift",
        on_by_default: true,
        security_severity: 5.5,
        cwe: 1335,
        summary: "A shift count is negative or too large",
        description: "The count of `<<` or `>>` is negative, or not less than the width of the promoted left operand. \
            The result differs between processors, and between optimization levels.",
        help: "Test or mask the count, or widen the left operand, as in `UINT64_C(1) << n`.",
    }
    InvalidFloat {
        id: "invalid-float",
        on_by_default: true,
        security_severity: 4.0,
        cwe: 682,
        summary: "Finite operands give an infinity or NaN",
        description: "A floating-point operation on finite operands overflows, divides by zero or has no defined \
            result. The infinity or NaN then spreads through every value computed from it.",
        help: "Clamp inputs and accumulated values to their physical range, and keep divisors away from zero.",
    }
    InvalidConversion {
        id: "invalid-conversion",
        on_by_default: true,
        security_severity: 6.0,
        cwe: 681,
        summary: "A value does not fit its type",
        description: "A floating-point value is converted to an integer type that cannot hold its integral part, or \
            is an infinity or NaN. Or a `_Bool` is read from bytes that are neither 0 nor 1. C leaves the result \
            undefined.",
        help: "Convert only after a test that the value lies in range. Write the test as `x >= low && x <= high`, \
            which NaN fails.",
    }
    OutOfBounds {
        id: "out-of-bounds",
        on_by_default: true,
        security_severity: 9.3,
        cwe: 119,
        summary: "An access, index or pointer leaves its object or array",
        description: "A read or write touches bytes outside its object or the array member that its pointer was made \
            from, an index lies outside its array, or pointer arithmetic goes before the start or more than one past \
            the end.",
        help: "Test the index or length against both bounds. If another thread writes it, test and use one local \
            copy, or hold its lock from the test to the access.",
    }
    NullDereference {
        id: "null-dereference",
        on_by_default: true,
        security_severity: 7.5,
        cwe: 476,
        summary: "A null pointer is dereferenced",
        description: "A read or write goes through a null pointer. Without memory protection this does not trap: it \
            reads or overwrites whatever lies at the lowest addresses.",
        help: "Test the pointer before its use, the result of an allocation included. Set a shared pointer before \
            creating the threads that use it.",
    }
    DanglingPointer {
        id: "dangling-pointer",
        on_by_default: true,
        security_severity: 9.3,
        cwe: 825,
        summary: "An object is used after its lifetime",
        description: "A read or write goes to a block that was freed, or to a local variable whose block or function \
            has ended.",
        help: "Keep the object alive until its last use. Join a thread before leaving the function whose variable it \
            was given, or give it static or allocated storage.",
    }
    MisalignedAccess {
        id: "misaligned-access",
        on_by_default: true,
        security_severity: 5.0,
        cwe: 704,
        summary: "An address is not aligned for its type",
        description: "A read or write uses an address that is not a multiple of the alignment of its type. Many \
            embedded processors trap, or round the address down.",
        help: "Use `memcpy` to move values in and out of byte buffers, or align the buffer with `_Alignas`.",
    }
    InvalidPointer {
        id: "invalid-pointer",
        on_by_default: true,
        security_severity: 8.1,
        cwe: 822,
        summary: "A pointer is used in a way that its object does not allow",
        description: "An access goes through a pointer to no known object, a write goes to a constant, or pointers to \
            different objects are ordered or subtracted.",
        help: "Derive each pointer from the object that it is to reach, and copy a constant before changing it. If \
            the pointer comes from a function without source, add that source or a model to the run.",
    }
    InvalidCall {
        id: "invalid-call",
        on_by_default: true,
        security_severity: 8.1,
        cwe: 628,
        summary: "The callee is null or no matching function",
        description: "A call goes through a pointer that is null or points to no function, or reaches a function \
            whose type does not match the call.",
        help: "Set function pointers before their use, and test optional callbacks for null. Give the function the \
            type that it is called with, instead of casting its address.",
    }
    InvalidFree {
        id: "invalid-free",
        on_by_default: true,
        security_severity: 8.8,
        cwe: 763,
        summary: "A freed block is not a live allocation",
        description: "The pointer given to `free` or `realloc` is not the start of a live allocation: the block was \
            freed before, was never allocated, or the pointer has moved into it.",
        help: "Give each block one owner, which frees the very pointer that the allocator returned, once.",
    }
    UninitializedRead {
        id: "uninitialized-read",
        on_by_default: true,
        security_severity: 7.0,
        cwe: 457,
        summary: "An indeterminate value is used",
        description: "A value that was never written is used in a computation, a condition or an address. Copying it \
            is not a use.",
        help: "Initialize the variable on every path. Test the result of a function that fills it only on success.",
    }
    Assertion {
        id: "assertion",
        on_by_default: true,
        security_severity: 5.3,
        cwe: 617,
        summary: "An assertion fails",
        description: "The condition of an `assert` is false in some execution.",
        help: "Mend the code that breaks the condition. If it speaks of shared variables, assert it while holding \
            the lock that guards them.",
    }
    Unreachable {
        id: "unreachable",
        on_by_default: true,
        security_severity: 7.0,
        cwe: 758,
        summary: "Code marked as unreachable is reached",
        description: "Control reaches `__builtin_unreachable()`, or comes back from a function declared not to \
            return. The compiler emits no code for this, so execution runs on into whatever follows.",
        help: "Handle the case that leads there, or stop the program with `abort()`.",
    }
    DataRace {
        id: "data-race",
        on_by_default: true,
        security_severity: 7.0,
        cwe: 362,
        summary: "Two threads access the same memory without synchronization",
        description: "Two accesses to the same bytes can overlap in time, while at least one is a write and at least \
            one is not atomic. Updates can be lost, and values can be torn or stale. There is one finding for each \
            variable or member. It says what can go wrong, and names every access that takes part.",
        help: "Hold the same mutex at every access, mask the handler that takes part, or make the variable \
            `_Atomic`. `volatile` does not make an update or a wide access atomic.",
    }
    Deadlock {
        id: "deadlock",
        on_by_default: true,
        security_severity: 5.9,
        cwe: 833,
        summary: "Locks wait on each other for ever",
        description: "Threads each hold a lock that the next one waits for, or a thread waits for a lock that it \
            holds itself or that its owner never releases. The finding names each wait that is part of it.",
        help: "Take locks in one order throughout the program, or release the first before taking the second.",
    }
    LockMisuse {
        id: "lock-misuse",
        on_by_default: true,
        security_severity: 5.5,
        cwe: 667,
        summary: "A mutex is used against its protocol",
        description: "A thread unlocks, or waits on a condition with, a mutex that it does not hold. Or it uses a lock \
            that was destroyed, overwritten or copied, ends one that is held, or joins a thread that is detached or \
            already joined.",
        help: "Pair each lock with one unlock on every path, in the same thread. Destroy a mutex only after joining \
            the threads that use it.",
    }
    PriorityInversion {
        id: "priority-inversion",
        on_by_default: false,
        security_severity: 3.7,
        cwe: 691,
        summary: "A thread waits on a lower priority without bound",
        description: "A thread can wait for a mutex whose owner has a lower priority, while a third thread, with a \
            priority between theirs, preempts the owner for as long as it likes.",
        help: "Give the mutex priority inheritance or a priority ceiling.",
    }
    UnsignedWrap {
        id: "unsigned-wrap",
        on_by_default: false,
        security_severity: 5.3,
        cwe: 191,
        summary: "Unsigned arithmetic wraps around",
        description: "The result of an unsigned `+`, `-`, `*` or negation does not fit its type. C defines it as \
            wrapped, which suits a tick counter or a hash, but turns a length that falls below zero into a huge one.",
        help: "Compare before subtracting, or compute in a wider type. Where wrapping is meant, say so in a \
            `threadproof-ignore` comment.",
    }
    LossyConversion {
        id: "lossy-conversion",
        on_by_default: false,
        security_severity: 5.3,
        cwe: 681,
        summary: "An implicit conversion changes an integer",
        description: "An integer is converted, with no cast, to a type that cannot hold its value: high bits are \
            lost, or the sign changes.",
        help: "Clamp the value first, or use a type that holds it. Where the loss is meant, write a cast.",
    }
    IntroducedWrite {
        id: "introduced-write",
        on_by_default: true,
        security_severity: 6.5,
        cwe: 733,
        summary: "Optimization adds a write to shared memory",
        description: "A thread of the optimized program writes shared memory that the original thread cannot, or \
            writes it under weaker protection, or with a new value. What is proved of the original then need not hold \
            for the optimized program. Only `threadproof confirm` reports it.",
        help: "Leave out flags that tell the compiler that there is one thread, such as `-mthread-model single`, or \
            make the variable atomic or volatile.",
    }
    IntroducedError {
        id: "introduced-error",
        on_by_default: true,
        security_severity: 6.5,
        cwe: 733,
        summary: "Optimization adds an error",
        description: "The optimized program has a run-time error, race or deadlock that the original cannot have. \
            Only `threadproof confirm` reports it.",
        help: "Build both forms from the same source and macros. A warning may only mean that optimized code is \
            harder to analyse: try `--precision high`, or build without `-O3`, vectors and unrolling.",
    }
    VolatileRace {
        id: "volatile-race",
        on_by_default: false,
        security_severity: 3.0,
        cwe: 362,
        summary: "A volatile word is shared without synchronization",
        description: "Two accesses to a volatile variable race in the sense of the C standard. On a microcontroller \
            with one core each is a single instruction and no update is lost, so this is no `data-race`. It would \
            be one on a second core, or on a processor with a narrower word.",
        help: "Make the variable `_Atomic`, or mask the handler around each access.",
    }
    OverlappingCopy {
        id: "overlapping-copy",
        on_by_default: true,
        security_severity: 6.5,
        cwe: 475,
        summary: "The source and target of a copy overlap",
        description: "`memcpy`, `strcpy`, `strcat`, `sprintf` or one of their kin writes bytes that it also reads, or a \
            structure is assigned from one that overlaps it in part. The result depends on the order in which the \
            library or the compiler copies, which changes with the size, the processor and the version.",
        help: "Use `memmove`, or build the result in another buffer. To append formatted text, print at the end of \
            the string instead of passing the string to its own format.",
    }
}
