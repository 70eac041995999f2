fn main() -> std::process::ExitCode {
    miniml::main()
}
