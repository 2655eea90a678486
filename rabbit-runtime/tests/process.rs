//! Tests `cli::main` as a process. This program is the analyzer too: it starts itself with
//! `ROLE_VARIABLE` set.

use std::io::Write;
use std::process::{Command, ExitCode, Stdio};

use rabbit_runtime::cli::{self, Input, Manifest, Session};
use rabbit_runtime::{Place, Result};

const ROLE_VARIABLE: &str = "RABBIT_TEST_ANALYZER";

static MANIFEST: Manifest = Manifest {
    name: "nesting",
    about: "Recurses as deep as its input says",
    results: &[],
    inputs: &[Input { name: "depth", place: Place::new("nesting.rbt", 2, 3), columns: None }],
    order_sensitive: false,
};

fn analyze(session: &mut Session) -> Result<()> {
    fn descend(depth: u32) -> u32 {
        if depth == 0 { 0 } else { std::hint::black_box(descend(depth - 1)) + 1 }
    }
    let depth = *session.parse_file(0, str::parse::<u32>)?;
    assert!(depth != 13, "unlucky depth");
    println!("{}", descend(depth));
    Ok(())
}

/// The analyzer's exit status, and its standard output followed by its standard error.
fn run(flags: &[&str], stdin: &str, configure: impl FnOnce(&mut Command)) -> (i32, String) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.env(ROLE_VARIABLE, "1").env_remove("RUST_BACKTRACE").args(flags);
    configure(command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()));
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(stdin.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    (output.status.code().unwrap(), text)
}

fn host_code_has_a_deep_stack() {
    assert_eq!(run(&["-"], "1000000", |_| ()), (0, "1000000\n".into()));
}

fn a_panic_is_an_error() {
    let (status, text) = run(&["-"], "13", |_| ());
    assert_eq!(status, 1);
    assert!(
        text.starts_with("error[R0912]: Rust code stopped the run: unlucky depth (at "),
        "{text}"
    );
}

fn wrong_usage_has_status_2() {
    assert_eq!(run(&["--nonsense"], "", |_| ()).0, 2);
}

fn an_error_can_be_handed_over_in_a_file() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let outcome = run(&["-"], "deep", |command| _ = command.env("RABBIT_ERROR_FILE", file.path()));
    assert_eq!(outcome, (1, String::new()));
    let error: serde_json::Value = serde_json::from_reader(file).unwrap();
    assert_eq!((error["code"].as_str(), error["line"].as_u64()), (Some("R0909"), Some(2)));
}

fn main() -> ExitCode {
    if std::env::var_os(ROLE_VARIABLE).is_some() {
        return cli::main(&MANIFEST, analyze);
    }
    host_code_has_a_deep_stack();
    a_panic_is_an_error();
    wrong_usage_has_status_2();
    an_error_can_be_handed_over_in_a_file();
    println!("the analyzer's process behaves");
    ExitCode::SUCCESS
}
