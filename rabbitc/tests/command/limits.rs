//! Large specs, endless runs, and caps on memory.

use std::process::Command;

use crate::{Project, assert_has, failure, result, spec, success};

fn list(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(", ")
}

#[test]
fn long_literals_are_built_in_parts() {
    let text = format!(
        "analysis Test = ana
           set Name = symbol
           lattice Next = int -> power int
           val pairs = {{{}}} : power (Name * int)
           fun sets (n : int) = {{{}}}
           fun next (n : int) = {{{}, 0 => {{n}}}} : Next
           val union = {}
           eqn result = {{size union, size pairs, size (sets 1), size (next 0)}} + next 1000 0 + next 1000 69
         end",
        list(50, |n| format!("(\"n{n}\", {n})")),
        list(60, |n| format!("{{n + {n}}}")),
        list(70, |n| format!("{n} => {{n + {n} + 1}}")),
        list(40, |n| format!("{{{n}}}")).replace(',', " +"),
    );
    let project = Project::new(&[("a.rbt", &text)]);
    assert_eq!(project.succeeds("run a.rbt"), result("40, 50, 60, 70, 1001, 1070"));
}

/// `rabbitc` with at most `megabytes` of address space.
#[cfg(target_os = "linux")]
fn capped(project: &Project, megabytes: u32, line: &str) -> Command {
    let plain = project.command(line);
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit -v {megabytes}000; exec \"$0\" \"$@\"")]);
    shell.arg(plain.get_program()).args(plain.get_args()).current_dir(project.path(""));
    shell.envs(plain.get_envs().filter_map(|(name, value)| Some((name, value?))));
    shell
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_memory_changes_no_answer_of_the_compiler() {
    let deep = spec(format!("{}1{}", "(".repeat(100_000), ")".repeat(100_000)));
    let project = Project::new(&[("a.rbt", &spec("/1 + 1/")), ("deep.rbt", &deep)]);
    assert_eq!(success(&mut capped(&project, 150, "check a.rbt --types")), "result : power int\n");
    success(&mut capped(&project, 150, "a.rbt"));
    assert_has(&failure(&mut capped(&project, 150, "check deep.rbt"), 1), "than 256 brackets");
}

#[cfg(target_os = "linux")]
const ENDLESS: &str = "analysis Test = ana
  input text : /Vec<u8>/ with /|text: &str| Ok::<_, String>(text.as_bytes().to_vec())/
  fun forever (n : int) = 1 + forever (n + 1)
  val deep = forever 0
  val huge = {0 ... 1000000000000}
  val asleep = /{ println!(); std::thread::sleep(std::time::Duration::from_secs(30)); 1 }/ : int
end";

#[cfg(target_os = "linux")]
#[test]
fn what_has_no_end_is_an_error_under_a_cap_on_memory() {
    let project = Project::new(&[("a.rbt", ENDLESS)]);
    assert_has(&failure(&mut project.command("run a.rbt /dev/null --show huge"), 1), "in `huge`");
    let errors = |line| failure(&mut capped(&project, 1000, line), 1);
    let recursion = errors("run a.rbt /dev/null --show deep --max-steps 1000000000");
    assert_has(&recursion, "`forever` keeps calling itself");
    assert_has(&errors("run a.rbt /dev/zero --show huge"), "cannot read /dev/zero: out of memory");
}

#[cfg(target_os = "linux")]
#[test]
fn an_analyzer_ends_with_a_killed_rabbitc() {
    use std::io::Read;

    let project = Project::new(&[("a.rbt", ENDLESS)]);
    let mut run = project.command("run a.rbt /dev/null --show asleep");
    let mut run = run.stdout(std::process::Stdio::piped()).spawn().unwrap();
    let mut output = run.stdout.take().unwrap();
    output.read_exact(&mut [0]).unwrap();
    run.kill().unwrap();
    run.wait().unwrap();
    assert_eq!(std::io::read_to_string(output).unwrap(), "");
}
