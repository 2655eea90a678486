//! Tests `cli::main` as a process. This program is the analyzer too: it starts itself with
//! `ROLE_VARIABLE` set.

use std::io::Write;
use std::process::{Command, ExitCode, Stdio};

use rabbit_runtime::cli::{self, Input, Manifest, Session};
use rabbit_runtime::solve::{self, Context, Equation, Info, Solver, Unknowns};
use rabbit_runtime::{Flat, Place, Result};

const ROLE_VARIABLE: &str = "RABBIT_TEST_ANALYZER";

static MANIFEST: Manifest = Manifest {
    name: "nesting",
    about: "Recurses as deep as its input says",
    results: &[],
    inputs: &[Input { name: "depth", place: Place::new("nesting.rbt", 2, 3), columns: None }],
    sorts_rows: false,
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

#[derive(Default)]
struct Chain {
    solver: Solver<Self>,
    unknowns: Unknowns<i64, (), Flat<i64>>,
}

impl Context for Chain {
    fn solver(&self) -> &Solver<Self> {
        &self.solver
    }
}

/// Each point calls the next, as on a long path of a program. No limit on steps applies to that.
impl Equation<Chain> for Chain {
    type Point = i64;
    type State = ();
    type Output = Flat<i64>;
    const INFO: Info = Info::new("Chain", Place::new("nesting.rbt", 4, 7), 0).finite_points();

    fn unknowns(cx: &Chain) -> &Unknowns<i64, (), Flat<i64>> {
        &cx.unknowns
    }

    fn body(cx: &Chain, point: &i64, _: &()) -> Result<Flat<i64>> {
        // A large frame uses up the stack long before the heap.
        let frame = std::hint::black_box([0_u8; 1 << 16]);
        let rest = solve::call(solve::typed::<Chain>(), cx, point + 1, ());
        std::hint::black_box(&frame);
        rest
    }
}

fn follow_chain(_: &mut Session) -> Result<()> {
    solve::call(solve::typed::<Chain>(), &Chain::default(), 0, ()).map(drop)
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

fn the_short_form_keeps_its_help() {
    let help = "; pass a file, `-` for standard input";
    let flags = ["--message-format=short"];
    let (_, text) = run(&flags, "", |_| ());
    assert!(text.contains(help) && text.lines().count() == 1, "{text}");
    let file = tempfile::NamedTempFile::new().unwrap();
    run(&flags, "", |command| _ = command.env("RABBIT_ERROR_FILE", file.path()));
    let error: serde_json::Value = serde_json::from_reader(file).unwrap();
    // rabbitc gets the help as a field of its own, and makes the short form itself.
    assert_eq!(error["message"], "input `depth` is not given");
    assert!(error["help"].as_str().unwrap().starts_with(&help["; ".len()..]), "{error}");
}

fn a_stack_that_cannot_grow_is_an_error() {
    for megabytes in [24, 60, 300] {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("ulimit -v {megabytes}000; exec \"$0\"")]);
        shell.arg(std::env::current_exe().unwrap()).env(ROLE_VARIABLE, "chain");
        let output = shell.output().unwrap();
        let text = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(1), "{text}");
        assert!(text.starts_with("error[R0906]: the equation `Chain`"), "{text}");
        assert!(text.contains("no memory is left for the stack\n  --> nesting.rbt:4:7"), "{text}");
    }
}

fn main() -> ExitCode {
    match std::env::var_os(ROLE_VARIABLE) {
        Some(role) if role == "chain" => return cli::main(&MANIFEST, follow_chain),
        Some(_) => return cli::main(&MANIFEST, analyze),
        None => {}
    }
    if cfg!(target_os = "linux") {
        a_stack_that_cannot_grow_is_an_error();
    }
    host_code_has_a_deep_stack();
    a_panic_is_an_error();
    wrong_usage_has_status_2();
    an_error_can_be_handed_over_in_a_file();
    the_short_form_keeps_its_help();
    println!("the analyzer's process behaves");
    ExitCode::SUCCESS
}
