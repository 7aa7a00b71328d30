//! `threadproof.toml`. Each test shows what a key proves, and what it must still report.

use crate::programs::{CLEAN, DIVISION};
use crate::project::{Project, in_repository, items};

/// Each finding as `rule:line`.
#[track_caller]
fn findings(source: &str, config: &str) -> Vec<String> {
    let project = Project::with("main.c", source);
    project.write("threadproof.toml", config);
    let report = project.check("main.c --format json --verify").json();
    assert_eq!(report["complete"], true, "{report:#}");
    let brief = |one: &serde_json::Value| format!("{}:{}", one["rule"].as_str().unwrap(), one["place"]["line"]);
    items(&report["findings"]).iter().map(brief).collect()
}

const NONE: [&str; 0] = [];

#[test]
fn the_firmware_example_needs_each_part_of_its_configuration() {
    let read = |name| std::fs::read_to_string(in_repository(&format!("examples/firmware/{name}"))).unwrap();
    let (source, config) = (read("main.c"), read("threadproof.toml"));
    assert_eq!(findings(&source, &config), NONE);
    for (part, rule) in [
        (", start = \"board_init\"", "data-race"),
        ("[[masks]]\ndisable = \"irq_disable\"\nenable = \"irq_enable\"", "data-race"),
        ("0x40012040 = [0, 4095]", "out-of-bounds"),
        ("dial_position = { returns = [0, 3] }", "out-of-bounds"),
    ] {
        let found = findings(&source, &config.replace(part, ""));
        assert!(!found.is_empty() && found.iter().all(|one| one.starts_with(rule)), "without {part}: {found:?}");
    }
    let project = Project::with("main.c", source);
    project.write("threadproof.toml", config);
    project.check("main.c").prints("`0x40012040` stays in [0, 4095], as threadproof.toml:11 says");
}

#[test]
fn options_come_from_the_file_unless_the_command_gives_them() {
    let project = Project::with("main.c", format!("{CLEAN}int adc(void);\nint reset(void) {{ return 9 / adc(); }}\n"));
    project.write("conf/board.model", "adc() { return 0; }");
    project.write(
        "conf/a.toml",
        "entry = 'reset'\nscheduler = 'priority'\nprecision = 'fast'\nmodels = ['board.model']\n",
    );
    let report = project.check("main.c --config conf/a.toml --format json").json();
    assert_eq!(report["findings"][0]["severity"], "error");
    assert_eq!(
        (&report["verdict"]["scheduler"], &report["verdict"]["precision"]),
        (&"priority".into(), &"fast".into())
    );
    project.check("main.c --config conf/a.toml --entry main --scheduler parallel").exits(0).prints("any interleaving");
    project.check("main.c --config conf/a.toml -o conf/a.toml").is_refused(&["would overwrite"]);

    let project = Project::with("main.c", DIVISION);
    project.write("threadproof.toml", "\u{feff}[rules]\r\ndivision-by-zero = false\r\n");
    project.check("main.c").exits(0).prints("disabled     division-by-zero");
    project.check("main.c --enable division-by-zero").exits(1);
    project.check("main.c --no-config").exits(1);
    assert_eq!(
        findings("int main(int n, char **v) { return n - 2u > 5; }", "rules.unsigned-wrap = true"),
        ["unsigned-wrap:1"]
    );
}

#[test]
fn a_disabled_rule_that_cuts_executions_short_is_an_assumption() {
    let certain = "int main(int n, char **v) {\n  int *p = 0;\n  *p = 1;\n  return 1 / (n - n);\n}\n";
    Project::with("main.c", certain)
        .check("main.c --disable null-dereference")
        .exits(0)
        .prints("no execution reaches this certain `null-dereference` error")
        .prints("main.c:3");
    Project::with("main.c", DIVISION)
        .check("main.c --disable division-by-zero --format json")
        .exits(0)
        .prints("disabled-rule")
        .prints("no `division-by-zero` error occurs");
    Project::with("main.c", "int main(int n, char **v) { return n + 1; }")
        .check("main.c --disable integer-overflow")
        .exits(0)
        .omits("`integer-overflow` error");
}

#[test]
fn threads_have_priorities_instances_and_repetitions() {
    let source = "int n;\nvoid a(void) { n = 1; }\nvoid b(void) { n = 2; }\nint main(void) { return 0; }\n";
    let with = |threads: &str| findings(source, &format!("scheduler = 'priority'\n[threads]\n{threads}"));
    assert_eq!(with("a = {}"), NONE);
    assert_eq!(with("a = { multiple = true }"), ["data-race:2"]);
    assert_eq!(with("a = { priority = 1 }\nb = { priority = 1 }"), ["data-race:2"]);
    assert_eq!(with("a = { priority = 1, fifo = true }\nb = { priority = 1, fifo = true }"), NONE);
    assert_eq!(with("a = { priority = 1, fifo = true }\nb = { priority = 2, fifo = true }"), ["data-race:2"]);

    let counter = "int n = 2;\nvoid step(void) { n = 2 / n - 1; }\nint main(void) { return 0; }\n";
    assert_eq!(findings(counter, "threads.step = {}"), NONE);
    assert_eq!(findings(counter, "threads.step = { repeats = true }"), ["division-by-zero:2"]);
}

#[test]
fn threads_start_at_the_first_call_of_their_function() {
    let source = "int gain, n;\nvoid go(void);\nvoid task(void) { n = 8 / gain; }\nstatic void poll(void) {}\n\
        int main(void) { gain = 2; go(); for (;;) poll(); }\n";
    assert_eq!(findings(source, "threads.task = {}"), ["division-by-zero:3", "data-race:5"]);
    for config in ["start = 'go'", "start = 'poll'", "start = 'go'\nfunctions.go.never-returns = true"] {
        let config = format!("{config}\nthreads.task = {{}}");
        assert_eq!(findings(source, &config), NONE, "{config}");
        assert_eq!(findings(&source.replace("gain = 2", "gain = 0"), &config), ["division-by-zero:3"], "{config}");
    }
}

#[test]
fn the_entry_may_have_a_priority() {
    let source =
        "#include <assert.h>\n_Atomic int n;\nvoid low(void) { n = 1; }\nint main(void) { n = 0; assert(n == 0); }\n";
    let config = "scheduler = 'priority'\nthreads.low.priority = 1\n";
    assert_eq!(findings(source, config), ["assertion:4"]);
    assert_eq!(findings(source, &format!("{config}entry-priority = 2")), NONE);
}

#[test]
fn locks_are_named_by_a_pointer_by_a_number_or_by_nothing() {
    let program = |parameter: &str, first: &str, second: &str| {
        format!(
            "int n, p, q;\nvoid get({parameter}), put({parameter});\n\
             void task(void) {{ get({first}); n = 1; put({first}); }}\n\
             int main(void) {{ get({second}); n = 2; put({second}); }}\n"
        )
    };
    let config = "threads.task = {}\n[[locks]]\ntake = 'get'\ngive = 'put'\n";
    let by_argument = format!("{config}argument = 1");
    assert_eq!(findings(&program("", "", ""), config), NONE);
    for (parameter, one, other) in [("int *", "&p", "&q"), ("int", "0", "7")] {
        assert_eq!(findings(&program(parameter, one, one), &by_argument), NONE);
        assert_eq!(findings(&program(parameter, other, other), &by_argument), NONE);
        assert_eq!(findings(&program(parameter, one, other), &by_argument).len(), 1);
    }
    let twice = program("", "", "").replace("n = 2;", "get(); put(); n = 2;");
    assert_eq!(findings(&twice, config), ["deadlock:4"]);
    assert_eq!(findings(&twice, &format!("{config}recursive = true")), NONE);
    assert_eq!(findings(&program("", "", "").replace("get(); n = 2;", ""), config), ["lock-misuse:4"]);
}

#[test]
fn a_try_lock_protects_only_where_it_succeeds() {
    let source = "int n, attempt(void);\nvoid put(void);\nvoid task(void) {\n\
        if (attempt() == 1) { n = 1; put(); }\n}\nint main(void) { return 0; }\n";
    let config = "threads.task.multiple = true\n[[locks]]\ntry = 'attempt'\ngive = 'put'\nsuccess = 1\n";
    assert_eq!(findings(source, config), NONE);
    assert_eq!(findings(&source.replace("put(); }", "put(); } else n = 2;"), config), ["data-race:4"]);
}

#[test]
fn a_ceiling_keeps_out_a_thread_that_takes_no_lock() {
    let source = "int n;\nvoid get(void), put(void);\nvoid low(void) { get(); n = 1; put(); }\n\
        void high(void) { n = 2; }\nint main(void) { return 0; }\n";
    let config = "scheduler = 'priority'\nthreads.low = { priority = 1, fifo = true }\n\
        threads.high = { priority = 2, fifo = true }\n[[locks]]\ntake = 'get'\ngive = 'put'\n";
    assert_eq!(findings(source, config), ["data-race:3"]);
    assert_eq!(findings(source, &format!("{config}ceiling = 2")), NONE);
}

#[test]
fn masks_nest_only_if_the_file_says_so() {
    let source = "int n;\nvoid off(void), on(void);\nvoid tick(void) { n = 1; }\n\
        int main(void) { for (;;) { off(); off(); on(); n = 2; on(); } }\n";
    let config = "scheduler = 'priority'\ninterrupts.tick.priority = 1\n[[masks]]\ndisable = 'off'\nenable = 'on'\n";
    let nested = format!("{config}nests = true");
    assert_eq!(findings(source, config).len(), 1);
    assert_eq!(findings(source, &nested), NONE);
    assert_eq!(findings(&source.replace("n = 2; on();", "on(); n = 2;"), &nested).len(), 1);
}

#[test]
fn a_pair_of_masks_unmasks_inside_another_pair() {
    let source = "int n;\nvoid off(void), on(void), enter(void), leave(void);\nvoid tick(void) { n = 1; }\n\
        int main(void) { for (;;) { off(); enter(); leave(); n = 2; on(); } }\n";
    let config = "scheduler = 'priority'\ninterrupts.tick.priority = 1\n\
        masks = [{ disable = 'off', enable = 'on', nests = true }, { disable = 'enter', enable = 'leave', nests = true }]";
    assert_eq!(findings(source, config).len(), 1);
    assert_eq!(findings(&source.replace("leave(); n = 2;", "n = 2; leave();"), config), NONE);
}

#[test]
fn threads_go_on_after_the_entry_returns() {
    let source =
        "_Atomic int divisor = 1;\nint work(void) { return 100 / divisor; }\nvoid boot(void) { divisor = 0; }\n";
    let config = "scheduler = 'priority'\nentry = 'boot'\nentry-priority = 5\nthreads.work.priority = 1";
    assert_eq!(findings(source, config), ["division-by-zero:2"]);
}

#[test]
fn each_read_of_an_input_is_any_value_of_its_range() {
    let source = "volatile int gain;\nvolatile struct { char id; short level[2]; float volts; } probes[3];\n\
        extern volatile struct { unsigned a, b; } port;\nextern volatile unsigned char dma[];\nchar table[10];\n\
        int main(int n, char **v) {\n\
        table[gain] = 0;\n\
        table[probes[n % 3].level[1]] = table[probes[2].level[n & 1]];\n\
        table[(int)probes[2].volts] = 0;\n\
        table[port.b] = 0;\n\
        table[dma[n & 63]] = 0;\n\
        table[((volatile int *)0x4000)[n & 1]] = 0;\n\
        table[port.a] = 0;\n\
        table[((volatile int *)0x4000)[n & 3]] = 0;\n\
        gain = 1; if (gain) table[0] = 9 / gain;\n}\n";
    let config = "[inputs]\ngain = [0, 9]\n'probes.level' = [0, 9]\n'probes.volts' = [0.5, 9.5]\n'port+4' = [0, 9]\n\
        dma = [0, 9]\n0x4000 = [0, 9]\n16388 = [0, 9]\n";
    assert_eq!(findings(source, config), ["out-of-bounds:13", "out-of-bounds:14", "division-by-zero:15"]);
    let wider = findings(source, &config.replace("9]", "10]").replace("9.5", "10.5"));
    assert!((7..=14).all(|line| wider.contains(&format!("out-of-bounds:{line}"))), "{wider:?}");
}

#[test]
fn a_contract_says_what_a_function_reads_writes_and_returns() {
    let source = "int receive(char *to, unsigned size);\nvoid send(const char *);\nfloat volts(void);\n\
        int main(void) {\nchar frame[8];\nint n = receive(frame, 8);\nsend(frame);\nreturn frame[n] / (int)volts();\n}\n";
    let config = "[functions]\nreceive = { writes = [{ argument = 1, size-argument = 2 }], returns = [0, 7] }\n\
        send = { reads = [{ argument = 1, bytes = 8 }], blocks = false }\nvolts.returns = [1.5, 3.3]\n";
    assert_eq!(findings(source, config), NONE);
    assert_eq!(findings(&source.replace("frame, 8", "frame, 9"), config), ["out-of-bounds:6"]);
    assert_eq!(findings(source, &config.replace("bytes = 8", "bytes = 9")), ["out-of-bounds:7"]);
    assert_eq!(findings(source, &config.replace("1.5", "0.5")), ["division-by-zero:8"]);
}

#[test]
fn a_precision_goes_to_each_body_of_that_name() {
    let with_step = |function: &str| format!("static int step(void) {{ return 1; }}\n{function}\n");
    let project =
        Project::with("main.c", with_step("int a(void), b(void);\nint main(void) { return step() + a() + b(); }"));
    project.write("a.c", with_step("int a(void) { return step(); }"));
    project.write("b.c", "int step(void);\nint b(void) { return step() & 1; }\n");
    project.write("threadproof.toml", "[function-precision]\nstep = 'high'\nmain = 'default'\na = 'fast'\n");
    let run = project.check("main.c a.c b.c --dump-ir");
    let mut levels: Vec<_> = run.exits(0).stdout.lines().filter_map(|line| line.strip_prefix("precision ")).collect();
    levels.sort_unstable();
    assert_eq!(levels, ["a: fast", "main: default", "step: high", "step: high"]);
}

#[test]
fn a_mistake_is_refused_with_its_line_and_a_remedy() {
    let source = "struct { unsigned char level; } sensor;\nvoid take(int), give(int);\nvoid worker(void) {}\n\
        int main(void) { take(1); give(1); return sensor.level; }\n";
    let project = Project::with("main.c", source);
    for (config, message) in [
        ("schedular = 'priority'", "2: there is no key `schedular` here; did you mean `scheduler`?"),
        ("colour = 1", "2: there is no key `colour` here; use one of `entry`,"),
        ("[threads.worker]\nprioity = 1", "3: there is no key `prioity` here; did you mean `priority`?"),
        ("scheduler = 'fifo'", "2: there is no scheduler `fifo`; use one of `parallel`, `priority`"),
        ("rules.data_race = false", "2: there is no rule `data_race`; did you mean `data-race`?"),
        ("entry = 'mian'", "2: the entry function `mian` is not defined in `main.c`; did you mean `main`?"),
        ("threads.workr = {}", "2: the program neither defines nor calls a function `workr`; did you mean `worker`?"),
        ("threads.take = {}", "2: `take` has no body"),
        ("threads.worker = 3", "2: invalid type: integer `3`, expected a table, such as"),
        ("[interrupts.worker]", "2: this needs the key `priority`"),
        ("entry = reset", "2: "),
        ("inputs.senor = [0, 1]", "2: the program uses no global variable `senor`; did you mean `sensor`?"),
        ("inputs.'sensor.levl' = [0, 1]", "2: there is no member `levl`; did you mean `level`?"),
        ("inputs.sensor.level = [0, 1]", "in quotes"),
        ("inputs.'sensor.level' = [0, 256]", "2: this is an unsigned 8-bit integer"),
        ("inputs.0x10 = [2, 1]", "2: a range has finite bounds, the lower one first"),
        ("functions.take.returns = [0, 1]", "2: `take` returns no number"),
        ("functions.main = {}", "2: `main` is the entry function"),
        ("functions.take.reads = [{ argument = 1, bytes = 1 }]", "2: argument 1 is not a pointer"),
        ("[[locks]]\ntake = 'take'\ngive = 'give'", "4: add the key `argument`"),
        ("[[locks]]\ntake = 'take'\ngive = 'give'\nargument = 2", "5: `take` has no argument 2"),
        ("[[locks]]\ntake = 'take'\ngive = 'take'\nargument = 1", "4: `take` is described at threadproof.toml:3 too"),
        (
            "[function-precision]\nworkr = 'high'",
            "3: the program neither defines nor calls a function `workr`; did you",
        ),
        ("function-precision.worker = 'hihg'", "2: there is no precision `hihg`; did you mean `high`?"),
        ("function-precision.worker = 'coarse'", "2: there is no precision `coarse`; use one of `fast`, `default`,"),
        ("function-precision.worker = 3", "2: invalid type: integer `3`, expected a string"),
        ("function-precision.take = 'high'", "2: `take` has no body to analyse; add the file that defines it"),
        ("functions.worker = {}\nfunction-precision.worker = 'fast'", "3: `worker` has no body to analyse, since a"),
        ("interrupts.worker.priority = 1", "must choose a scheduler"),
    ] {
        project.write("threadproof.toml", format!("# A comment.\n{config}\n"));
        let prefix = if message.starts_with(|c: char| c.is_ascii_digit()) { "threadproof.toml:" } else { "" };
        project.check("main.c").is_refused(&[&format!("{prefix}{message}")]);
    }
    project.check("main.c --config absent.toml").is_refused(&["`absent.toml`", "No such file"]);
}

#[test]
fn an_input_keeps_no_relation_to_what_was_written_or_read() {
    let source = "#include <assert.h>\nint level, sensor(void);\nint main(void) {\nint x = sensor() & 7;\nlevel = x;\n\
        assert(level == x);\nint y = level;\nassert(level - y == 0);\nif (level < x) assert(level < x);\n}\n";
    assert_eq!(findings(source, "inputs.level = [0, 7]"), ["assertion:6", "assertion:8", "assertion:9"]);
}
