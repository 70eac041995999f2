#[global_allocator]
static ALLOCATOR: miniml::Meter = miniml::Meter;

fn main() -> std::process::ExitCode {
    miniml::main()
}
