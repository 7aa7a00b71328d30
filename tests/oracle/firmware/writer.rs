//! Makes each statement twice, side by side: as C, and as the instructions that mean the same.

use super::code::{Access, Board, Call, Caller, Chip, Code, LockKind, Op, Patience, Register, Storage, Vector};
use crate::source::Source;

/// Keeps the values that updates compute, and so the states, few.
const UPDATE_MASK: u8 = 3;

pub struct Writer {
    source: Source,
    code: Code,
    /// The instructions of each function, which a call copies.
    functions: Vec<Vec<Op>>,
}

/// A local variable. Its value is on the stack, so locals are used up in the reverse order of their making.
pub struct Local(String);

/// A block in braces, with the index of its first instruction.
#[must_use]
pub struct Block(usize);

fn ticks(patience: Patience) -> &'static str {
    match patience {
        Patience::None => "0",
        Patience::Limited => "5",
        Patience::Endless => "0xffffffff",
    }
}

fn accessors(register: Register) -> (&'static str, &'static str) {
    match register {
        Register::Mask => ("get_mask", "set_mask"),
        Register::FaultMask => ("get_faultmask", "set_faultmask"),
        Register::BasePri => ("get_basepri", "set_basepri"),
        Register::BasePriMax => ("get_basepri", "raise_basepri"),
    }
}

/// The name of its handler, and its slot in the table.
fn slot(vector: Vector) -> (String, u8) {
    match vector {
        Vector::Nmi => ("NMI_Handler".into(), 2),
        Vector::PendSv => ("PendSV_Handler".into(), 14),
        Vector::SysTick => ("SysTick_Handler".into(), 15),
        Vector::Irq(irq) => (format!("on_irq{irq}"), 16 + irq),
        Vector::AvrTimer { timer, .. } => {
            let number = [16, 13, 9][usize::from(timer)];
            (format!("__vector_{number}"), number)
        }
    }
}

/// The program's frame, and blocks.
impl Writer {
    pub fn new(board: Board) -> Writer {
        let (arguments, prelude): (&[_], _) = match board.chip {
            Chip::Baseline => (&["--target=thumbv6m-none-eabi"], include_str!("preludes/cortex_m.h")),
            Chip::Mainline { .. } => (&["--target=thumbv7m-none-eabi"], include_str!("preludes/cortex_m.h")),
            Chip::Avr => (&["--target=avr", "-mmcu=atmega328p"], include_str!("preludes/avr.h")),
        };
        let mut source = Source::freestanding(arguments);
        source.write(format!("// {:?}", board.chip));
        source.write(prelude);
        source.write("static inline word enter(void) { word saved = get_mask(); MASK(); return saved; }");
        source.write("static inline void leave(const word *saved) { set_mask(*saved); }");
        if let Some(settings) = board.kernel.filter(|settings| settings.is_shown) {
            source.write(
                "#define tskKERNEL_VERSION_MAJOR 11\n#define configUSE_PREEMPTION 1\n#define INCLUDE_vTaskSuspend 1",
            );
            source.write(format!("#define configMAX_SYSCALL_INTERRUPT_PRIORITY {:#x}", settings.limit));
            source.write(format!("#define configUSE_TIME_SLICING {}", u8::from(settings.time_slicing)));
        }
        if board.kernel.is_some() {
            source.write(include_str!("preludes/freertos.h"));
        }
        let devices = if board.chip == Chip::Avr { 0x80 } else { 0x4000_0000 };
        for (index, storage) in board.variables.iter().enumerate() {
            source.write(match storage {
                Storage::Plain => format!("static word v{index};"),
                Storage::Word => format!("static volatile word v{index};"),
                Storage::Wide => format!("static volatile wide v{index};"),
                Storage::Device => format!("#define v{index} (((volatile word *){devices:#x})[{index}])"),
            });
        }
        (0..board.tasks.len())
            .for_each(|id| source.write(format!("static void task{id}(void *); TaskHandle_t handle{id};")));
        (0..board.queues.len()).for_each(|id| source.write(format!("static QueueHandle_t queue{id};")));
        (0..board.locks.len()).for_each(|id| source.write(format!("static QueueHandle_t lock{id};")));
        let code = Code {
            ops: Vec::new(),
            main: 0,
            handlers: vec![0; board.vectors.len()],
            tasks: vec![0; board.tasks.len()],
            board,
        };
        Writer { source, code, functions: Vec::new() }
    }

    pub fn finish(mut self) -> (Source, Code) {
        if self.code.board.chip != Chip::Avr {
            let slots = self.code.board.vectors.iter().map(|&vector| slot(vector));
            let slots: String = slots.map(|(name, number)| format!(", [{number}] = {name}")).collect();
            self.source.write("void Reset_Handler(void) { main(); }\nextern char _estack[];");
            self.source
                .write(r#"__attribute__((section(".isr_vector"), used)) static void (*const vectors[])(void) ="#);
            self.source.write(format!("{{(void (*)(void))_estack, Reset_Handler{slots}}};"));
        }
        (self.source, self.code)
    }

    pub fn line(&self) -> u32 {
        self.source.next_line()
    }

    fn emit(&mut self, text: impl AsRef<str>, ops: &[Op]) {
        self.source.write(text);
        self.code.ops.extend(ops);
    }

    fn open(&mut self, text: impl AsRef<str>) -> Block {
        self.source.write(text);
        Block(self.code.ops.len())
    }

    fn local(&self) -> Local {
        Local(format!("t{}", self.line()))
    }

    pub fn begin_main(&mut self) {
        self.code.main = self.open("int main(void) {").0;
    }

    pub fn begin_task(&mut self, task: usize) {
        self.code.tasks[task] = self.open(format!("static void task{task}(void *unused) {{")).0;
    }

    /// Ends `main` or a task.
    pub fn end_thread(&mut self) {
        self.emit("for (;;) {}\n}", &[Op::Idle]);
    }

    pub fn begin_handler(&mut self, handler: usize) {
        let vector = self.code.board.vectors[handler];
        let attribute = match vector {
            Vector::AvrTimer { unmasks: true, .. } => "__attribute__((interrupt, used)) ",
            Vector::AvrTimer { .. } => "__attribute__((signal, used)) ",
            _ => "",
        };
        self.code.handlers[handler] = self.open(format!("{attribute}void {}(void) {{", slot(vector).0)).0;
    }

    pub fn end_handler(&mut self) {
        self.emit("}", &[Op::ReturnFromHandler]);
    }

    pub fn begin_function(&mut self) -> Block {
        self.open(format!("static void function{}(void) {{", self.functions.len()))
    }

    /// Yields its index.
    pub fn end_function(&mut self, block: Block) -> usize {
        self.source.write("}");
        self.functions.push(self.code.ops.split_off(block.0));
        self.functions.len() - 1
    }

    pub fn call(&mut self, function: usize) {
        self.emit(format!("function{function}();"), &self.functions[function].clone());
    }

    pub fn begin_loop(&mut self) -> Block {
        self.open("for (;;) {")
    }

    /// Every way through the body needs a step that others can observe.
    pub fn end_loop(&mut self, block: Block) {
        self.emit("}", &[Op::JumpBack(self.code.ops.len() - block.0)]);
    }

    fn begin_if(&mut self, condition: &str, ops: &[Op], value: u8) -> Block {
        self.code.ops.extend(ops.iter().chain(&[Op::SkipUnless { value, distance: 0 }]));
        self.open(format!("if ({condition}) {{"))
    }

    pub fn begin_maybe(&mut self) -> Block {
        self.begin_if("tp_any_int(0, 1)", &[Op::Choose], 1)
    }

    pub fn begin_if_equal(&mut self, variable: usize, value: u8) -> Block {
        self.begin_if(&format!("v{variable} == {value}"), &[Op::Load(self.access(variable, false))], value)
    }

    pub fn end_if(&mut self, block: Block) {
        let length = self.code.ops.len() - block.0;
        let Op::SkipUnless { distance, .. } = &mut self.code.ops[block.0 - 1] else { panic!("the block is no `if`") };
        *distance = length;
        self.source.write("}");
    }
}

/// Memory.
impl Writer {
    fn access(&self, variable: usize, in_update: bool) -> Access {
        Access { variable, line: self.line(), in_update }
    }

    fn probe_after(&mut self, expression: &str, op: Op) {
        self.code.ops.extend([op, Op::Probe(self.line())]);
        self.source.probe("int", expression);
    }

    pub fn probe(&mut self, variable: usize) {
        let load = Op::Load(self.access(variable, false));
        match self.code.board.variables[variable] {
            Storage::Device => self.emit(format!("(void)v{variable};"), &[load, Op::Drop]),
            _ => self.probe_after(&format!("v{variable}"), load),
        }
    }

    pub fn store(&mut self, variable: usize, value: u8) {
        self.emit(format!("v{variable} = {value};"), &[Op::Push(value), Op::Store(self.access(variable, false))]);
    }

    fn add(&mut self, variable: usize, amount: u8, mask: u8) {
        let access = self.access(variable, true);
        let ops = [Op::Load(access), Op::Add { amount, mask }, Op::Store(access)];
        self.emit(format!("v{variable} = (v{variable} + {amount}) & {mask};"), &ops);
    }

    pub fn update(&mut self, variable: usize) {
        self.add(variable, 1, UPDATE_MASK);
    }

    pub fn count(&mut self, variable: usize, step: i8) {
        self.add(variable, step.cast_unsigned(), u8::MAX);
    }

    pub fn begin_update(&mut self, variable: usize) -> Local {
        let local = self.local();
        self.emit(format!("word {} = v{variable};", local.0), &[Op::Load(self.access(variable, true))]);
        local
    }

    pub fn end_update(&mut self, variable: usize, Local(old): Local) {
        let ops = [Op::Add { amount: 1, mask: UPDATE_MASK }, Op::Store(self.access(variable, true))];
        self.emit(format!("v{variable} = ({old} + 1) & {UPDATE_MASK};"), &ops);
    }
}

/// Masks and the interrupt controller.
impl Writer {
    pub fn set(&mut self, register: Register, value: u8) {
        let text = match (register, value) {
            (Register::Mask, 0) => "UNMASK();".into(),
            (Register::Mask, _) => "MASK();".into(),
            (Register::FaultMask, 0) => r#"__asm volatile("cpsie f" ::: "memory");"#.into(),
            (Register::FaultMask, _) => r#"__asm volatile("cpsid f" ::: "memory");"#.into(),
            _ => format!("{}({value:#x});", accessors(register).1),
        };
        self.emit(text, &[Op::Push(value), Op::Write(register)]);
    }

    pub fn save(&mut self, register: Register) -> Local {
        let local = self.local();
        self.emit(format!("word {} = {}();", local.0, accessors(register).0), &[Op::Read(register)]);
        local
    }

    pub fn restore(&mut self, register: Register, Local(saved): Local) {
        self.emit(format!("{}({saved});", accessors(register).1), &[Op::Write(register)]);
    }

    pub fn unmask_if_it_was(&mut self, Local(saved): Local) {
        let block = self.begin_if(&format!("!IS_MASKED({saved})"), &[], 0);
        self.set(Register::Mask, 0);
        self.end_if(block);
    }

    /// A block that restores the mask through a `cleanup` variable, as avr-libc's `ATOMIC_BLOCK` does.
    pub fn begin_atomic_block(&mut self) {
        let ops = [Op::Read(Register::Mask), Op::Push(1), Op::Write(Register::Mask)];
        self.emit("{\n__attribute__((cleanup(leave))) word saved = enter();", &ops);
    }

    pub fn end_atomic_block(&mut self) {
        self.emit("}", &[Op::Write(Register::Mask)]);
    }

    pub fn probe_register(&mut self, register: Register) {
        let value = format!("{}()", accessors(register).0);
        let value = if register == Register::Mask { format!("IS_MASKED({value})") } else { value };
        self.probe_after(&value, Op::Read(register));
    }

    pub fn enable(&mut self, handler: usize) {
        let text = match self.code.board.vectors[handler] {
            Vector::Nmi => return,
            Vector::PendSv => "ICSR = 1u << 28;".into(),
            Vector::SysTick => "SYST_CSR = 7;".into(),
            Vector::Irq(irq) if self.line().is_multiple_of(2) => format!("enable_irq({irq});"),
            Vector::Irq(irq) => format!("NVIC_ISER[{}] = {:#x};", irq / 32, 1u32 << (irq % 32)),
            Vector::AvrTimer { timer, .. } => format!("TIMSK[{timer}] = 1;"),
        };
        self.emit(text, &[Op::Enable(handler)]);
    }

    pub fn disable(&mut self, handler: usize) {
        let text = match self.code.board.vectors[handler] {
            Vector::Nmi | Vector::PendSv => return,
            Vector::SysTick => "SYST_CSR = 5;".into(),
            Vector::Irq(irq) => format!("disable_irq({irq});"),
            Vector::AvrTimer { timer, .. } => format!("TIMSK[{timer}] = 0;"),
        };
        self.emit(text, &[Op::Disable(handler)]);
    }

    /// v6-M can only write the whole word that holds the priority.
    pub fn set_priority(&mut self, handler: usize, priority: u8) {
        let address = match self.code.board.vectors[handler] {
            Vector::Nmi | Vector::AvrTimer { .. } => return,
            Vector::PendSv => 0xe000_ed22,
            Vector::SysTick => 0xe000_ed23,
            Vector::Irq(irq) => 0xe000_e400 + u32::from(irq),
        };
        let text = match self.code.board.chip {
            Chip::Baseline => format!("set_byte({address:#x}, {priority:#x});"),
            _ => format!("*(volatile uint8_t *){address:#x} = {priority:#x};"),
        };
        self.emit(text, &[Op::SetPriority { handler, priority }]);
    }

    pub fn set_grouping(&mut self, grouping: u8) {
        self.emit(format!("AIRCR = 0x05fa0{grouping}00;"), &[Op::SetGrouping(grouping)]);
    }
}

/// FreeRTOS.
impl Writer {
    pub fn create_objects(&mut self) {
        let (board, create) = (self.code.board.clone(), [Op::Kernel(Call::CreateObject, self.line())]);
        for (id, length) in board.queues.iter().enumerate() {
            self.emit(format!("MUST(queue{id} = xQueueGenericCreate({length}, sizeof(word), 0));"), &create);
        }
        for (id, kind) in board.locks.iter().enumerate() {
            let text = match kind {
                LockKind::Mutex => format!("MUST(lock{id} = xQueueCreateMutex(1));"),
                LockKind::BinarySemaphore => {
                    format!("MUST(lock{id} = xQueueGenericCreate(1, 0, 3));\nxQueueGenericSend(lock{id}, 0, 0, 0);")
                }
            };
            self.emit(text, &create);
        }
    }

    /// For the calls that have no result.
    pub fn kernel(&mut self, call: Call) {
        let text = match call {
            Call::CreateTask(id) => {
                format!(r#"MUST(xTaskCreate(task{id}, "", 128, 0, {}, &handle{id}) == 1);"#, self.code.board.tasks[id])
            }
            Call::StartScheduler => "vTaskStartScheduler();".into(),
            Call::Delay => "vTaskDelay(1);".into(),
            Call::Yield => "YIELD();".into(),
            Call::SetOwnPriority(priority) => format!("vTaskPrioritySet(0, {priority});"),
            Call::Suspend(id) => format!("vTaskSuspend(handle{id});"),
            Call::Resume(id) => format!("vTaskResume(handle{id});"),
            Call::EnterCritical => "vPortEnterCritical();".into(),
            Call::ExitCritical => "vPortExitCritical();".into(),
            Call::SuspendAll => "vTaskSuspendAll();".into(),
            Call::ResumeAll => "xTaskResumeAll();".into(),
            Call::Give(lock) => format!("xQueueGenericSend(lock{lock}, 0, 0, 0);"),
            Call::CreateObject | Call::Send { .. } | Call::Receive { .. } | Call::Take { .. } => {
                panic!("{call:?} has a method of its own")
            }
        };
        self.emit(text, &[Op::Kernel(call, self.line())]);
    }

    /// The block runs with the lock held.
    pub fn begin_if_taken(&mut self, lock: usize, patience: Patience) -> Block {
        let take = Op::Kernel(Call::Take { lock, patience }, self.line());
        self.begin_if(&format!("xQueueSemaphoreTake(lock{lock}, {}) == 1", ticks(patience)), &[take], 1)
    }

    /// Calls `function` or its form for handlers with a new item, and probes the result.
    fn transfer(
        &mut self,
        function: &str,
        queue: usize,
        item: u8,
        position: &str,
        caller: Caller,
        call: Call,
    ) -> Local {
        let local = self.local();
        let (name, woken) = (&local.0, format!("woken{}", self.line()));
        self.emit(format!("word {name} = {item};"), &[Op::Push(item)]);
        let (suffix, third) = match caller {
            Caller::Task(patience) => ("", ticks(patience).into()),
            Caller::Handler { yields: false } => ("FromISR", "0".into()),
            Caller::Handler { yields: true } => {
                self.source.write(format!("long {woken} = 0;"));
                ("FromISR", format!("&{woken}"))
            }
        };
        self.probe_after(
            &format!("{function}{suffix}(queue{queue}, &{name}, {third}{position})"),
            Op::Kernel(call, self.line()),
        );
        if let Caller::Handler { yields: true } = caller {
            self.source.write(format!("if ({woken}) YIELD();"));
        }
        local
    }

    pub fn send(&mut self, queue: usize, item: u8, to_front: bool, caller: Caller) {
        let position = if to_front { ", 1" } else { ", 0" };
        self.transfer("xQueueGenericSend", queue, item, position, caller, Call::Send { queue, to_front, caller });
    }

    /// Probes the buffer, which starts as 0. The block runs if an item came.
    pub fn begin_if_received(&mut self, queue: usize, caller: Caller) -> Block {
        let Local(item) = self.transfer("xQueueReceive", queue, 0, "", caller, Call::Receive { queue, caller });
        self.probe_after(&item, Op::Duplicate);
        self.begin_if(&format!("{item} != 0"), &[Op::Not], 0)
    }
}
