fn main() -> std::process::ExitCode {
    relent::run_command_line()
}
