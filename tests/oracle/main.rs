//! Tests soundness against answers that owe nothing to the analyzer.
//!
//! Each test makes random programs, finds out what they really do, and requires the `threadproof` binary to report
//! all of it. These environment variables change a run; `ci/oracle` uses them for the long mode.
//!
//! | Variable | Meaning |
//! |---|---|
//! | `ORACLE_COUNT` | How many programs each test makes |
//! | `ORACLE_FIRST` | The first seed |
//! | `THREADPROOF` | The binary to test, in place of the one that Cargo built |

mod analyzer;
mod behaviour;
mod campaign;
mod case;
mod concurrent;
mod dice;
mod firmware;
#[path = "../minimum/mod.rs"]
mod minimum;
mod native;
mod search;
mod sequential;
mod source;

use firmware::Family;

#[test]
fn sound_on_parallel_programs() {
    campaign::run("parallel", 90, |seed| Ok(concurrent::case(concurrent::Family::Parallel, seed)));
}

#[test]
fn sound_on_idiom_programs() {
    campaign::run("idiom", 70, |seed| Ok(concurrent::case(concurrent::Family::Idiom, seed)));
}

#[test]
fn sound_on_primitive_programs() {
    campaign::run("primitive", 60, |seed| Ok(concurrent::case(concurrent::Family::Primitive, seed)));
}

#[test]
fn sound_on_eventful_programs() {
    campaign::run("eventful", 60, |seed| Ok(concurrent::case(concurrent::Family::Eventful, seed)));
}

#[test]
fn sound_on_priority_programs() {
    campaign::run("priority", 60, |seed| Ok(concurrent::case(concurrent::Family::Priority, seed)));
}

#[test]
fn sound_on_reprioritized_programs() {
    campaign::run("reprioritized", 30, |seed| Ok(concurrent::case(concurrent::Family::Reprioritized, seed)));
}

#[test]
fn sound_on_optimized_programs() {
    campaign::run("optimized", 40, |seed| Ok(concurrent::optimized_case(concurrent::Family::of(seed), seed)));
}

#[test]
fn sound_on_minimized_programs() {
    campaign::run_minimized("minimized", 120, |seed| Ok(concurrent::case(concurrent::Family::of(seed), seed)));
}

#[test]
fn sound_on_minimized_firmware_programs() {
    let family = |seed: u64| dice::Dice::new(!seed).pick(&[Family::CortexM, Family::Avr, Family::FreeRtos]);
    campaign::run_minimized("minimized_firmware", 20, |seed| Ok(firmware::case(family(seed), seed)));
}

#[test]
fn sound_on_cortex_m_programs() {
    campaign::run("cortex_m", 60, |seed| Ok(firmware::case(Family::CortexM, seed)));
}

#[test]
fn sound_on_avr_programs() {
    campaign::run("avr", 20, |seed| Ok(firmware::case(Family::Avr, seed)));
}

#[test]
fn sound_on_freertos_programs() {
    campaign::run("freertos", 40, |seed| Ok(firmware::case(Family::FreeRtos, seed)));
}

#[test]
#[ignore = "slow; ci/oracle runs it"]
fn faults_of_the_cortex_m_model_are_exposed() {
    campaign::expose_faults("firmware/faults/cortex_m", |seed| firmware::case(Family::CortexM, seed));
}

#[test]
#[ignore = "slow; ci/oracle runs it"]
fn faults_of_the_avr_model_are_exposed() {
    campaign::expose_faults("firmware/faults/avr", |seed| firmware::case(Family::Avr, seed));
}

#[test]
#[ignore = "slow; ci/oracle runs it"]
fn faults_of_the_freertos_model_are_exposed() {
    campaign::expose_faults("firmware/faults/freertos", |seed| firmware::case(Family::FreeRtos, seed));
}

#[test]
fn sound_on_sequential_programs() {
    campaign::run("sequential", 10, sequential::case);
}

#[test]
fn sound_on_relational_programs() {
    campaign::run("relational", 8, sequential::relational_case);
}

#[test]
fn sound_on_promising_programs() {
    campaign::run("promising", 8, sequential::promising_case);
}

#[test]
#[ignore = "needs csmith; ci/oracle runs it"]
fn sound_on_csmith_programs() {
    campaign::run("csmith", 10, sequential::csmith::case);
}
