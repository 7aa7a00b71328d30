//! The library, as another program uses it.

use std::fs;
use std::process::Command;

use threadproof::Analysis;

#[test]
fn findings_of_c_and_ir_are_listed_and_rendered() {
    let folder = tempfile::tempdir().unwrap();
    let [main, ratio, bitcode] = ["main.c", "ratio.c", "ratio.bc"].map(|name| folder.path().join(name));
    fs::write(&main, "int ratio(int);\nint main(void) { return ratio(GAIN); }\n").unwrap();
    fs::write(&ratio, "int ratio(int x) {\n    return 100 / x;\n}\n").unwrap();
    let built = Command::new("clang-22").args(["-c", "-g", "-emit-llvm", "-o"]).args([&bitcode, &ratio]).status();
    assert!(built.unwrap().success());

    let analysis = Analysis::new([main, bitcode]);
    assert!(analysis.clone().clang_arguments(["-DGAIN=2"]).run().unwrap().is_proof());
    let report = analysis.clang_arguments(["-DGAIN=0"]).run().unwrap();
    let found: Vec<_> = report.findings().map(|one| (one.rule(), one.file(), one.line(), one.is_error())).collect();
    assert_eq!(found, [("division-by-zero", &*ratio, Some(2), true)]);
    assert!(report.is_complete() && !report.is_proof());
    for text in [report.to_text(), report.to_json(), report.to_sarif(), report.to_html()] {
        assert!(text.contains("divides by zero"), "{text}");
    }
}

#[test]
fn bad_input_is_an_error_and_a_limit_is_no_proof() {
    let error = |analysis: Analysis| analysis.run().err().unwrap().to_string();
    assert!(error(Analysis::new(["absent.c"])).contains("cannot read `absent.c`"));
    assert!(error(Analysis::new([""; 0])).contains("there is no input"));
    assert!(error(Analysis::new([""; 0]).database("absent")).contains("there is no `absent`"));
    let report = Analysis::new(["examples/firmware/main.c"]).timeout(std::time::Duration::ZERO).run().unwrap();
    assert!(!report.is_complete() && !report.is_proof());
}
