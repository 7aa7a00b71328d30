fn main() -> std::process::ExitCode {
    threadproof::run()
}
