//! A crate outside the workspace that compiles its specs from `build.rs`.

use std::path::Path;

use crate::{Project, assert_has, assert_lacks, failure, spec};

/// Building the compiler again as a build dependency would take a minute. This program has it
/// already, so the crate's `build.rs` hands over to here.
#[test]
#[ignore = "this is the build script of the other test"]
fn script() {
    for spec in std::env::var("SPECS").unwrap_or_default().split_whitespace() {
        // The test harness has left a line open.
        println!();
        rabbit_codegen::compile_file(spec).unwrap();
    }
}

fn build_rs(specs: &str) -> String {
    let program = std::env::current_exe().unwrap();
    format!(
        r#"fn main() {{
            std::fs::write("ran", "yes").unwrap();
            let mut script = std::process::Command::new({program:?});
            script.args(["--ignored", "--exact", "build_script::script", "--nocapture"]);
            std::process::exit(script.env("SPECS", {specs:?}).status().unwrap().code().unwrap());
        }}"#
    )
}

const LIBRARY: &str = "
fn answer() -> i64 { 42 }
rabbit_runtime::include_spec!(my_spec);";

fn manifest() -> String {
    let runtime = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("rabbit-runtime");
    format!(
        "[package]\nname = 'user'\nedition = '2021'\n[dependencies]\nrabbit-runtime.path = {runtime:?}"
    )
}

#[test]
fn rustc_warns_of_a_variant_that_no_clause_names() {
    let library = |more: &str| {
        format!(
            "pub enum Tree {{ Leaf, Fork(Box<Tree>, Box<Tree>), {more} }}\nrabbit_runtime::include_spec!(leaves);"
        )
    };
    let spec = "analysis Leaves = ana
  fun count (/Tree::Leaf/ : /Tree/ : syntree, n) = n + 1
    | count (/Tree::Fork(a, b)/, n) = count (/a/, count (/b/, n))
end";
    let project = Project::new(&[
        ("Cargo.toml", &manifest().replace("user", "trees")),
        ("build.rs", &build_rs("leaves.rbt")),
        ("leaves.rbt", spec),
        ("src/lib.rs", &library("")),
    ]);
    assert_lacks(&failure(&mut project.cargo("", "check"), 0), "warning:");
    project.write("src/lib.rs", &library("Chain(Box<Tree>)"));
    assert_has(&failure(&mut project.cargo("", "check"), 0), "leaves.rbt:2 leave out a variant");
}

#[test]
fn a_build_follows_its_specs_and_nothing_else() {
    let project = Project::new(&[
        ("Cargo.toml", &manifest()),
        ("build.rs", &build_rs("src/my-spec.rbt")),
        ("src/lib.rs", LIBRARY),
        ("src/my-spec.rbt", &spec("/answer()/")),
        ("other/my-spec.rbt", &spec(2)),
    ]);
    let check = |status| failure(&mut project.cargo("", "check"), status);

    assert_lacks(&check(0), "warning:");
    project.write("ran", "no");
    project.write("notes.txt", "");
    assert_lacks(&check(0), "user");
    project.write("src/lib.rs", &format!("{LIBRARY} // An edit."));
    assert_has(&check(0), "user");
    assert_eq!(project.read("ran"), "no");

    project.write("src/my-spec.rbt", &spec("missing"));
    for _ in 0..2 {
        let log = check(101);
        assert_has(&log, "error[R0101]");
        assert_has(&log, "[src/my-spec.rbt:2:17]");
    }

    project.write("src/my-spec.rbt", &spec("/answer(1)/"));
    let log = check(101);
    let mut quoted = log.lines().filter(|line| line.contains("answer(1)"));
    assert!(quoted.next().is_some_and(|line| line.ends_with("// my-spec.rbt:2")), "{log}");

    project.write("src/my-spec.rbt", &format!("import \"base.rbt\"\n{}", spec("Base.one")));
    project.write("src/base.rbt", "analysis Base = ana val one = 1 end");
    check(0);
    project.write("src/base.rbt", "analysis Base = ana val two = 2 end");
    assert_has(&check(101), "error[R0101]");

    project.write("src/my-spec.rbt", &spec(1));
    project.write("build.rs", &build_rs("src/my-spec.rbt other/my-spec.rbt"));
    assert_has(&check(101), "would both be the module `my_spec`");
    project.write("build.rs", &build_rs(""));
    assert_has(&check(101), "build.rs compiles no spec under the name `my_spec`");
}

#[test]
fn a_broken_spec_leaves_no_module_behind() {
    let project = Project::new(&[("a.rbt", &spec(1))]);
    let builder = rabbit_codegen::Builder::new().file(project.path("a.rbt"));
    let builder = builder.name("b").out_dir(project.path("out")).runtime_path("crate::rt");
    assert_eq!(builder.clone().compile().unwrap(), project.path("out/b.rs"));
    assert_has(&project.read("out/b.rs"), "crate::rt");
    project.write("a.rbt", &spec("1 +"));
    assert_has(&builder.compile().unwrap_err().to_string(), "error[R0005]");
    assert!(!project.path("out/b.rs").exists());
}
