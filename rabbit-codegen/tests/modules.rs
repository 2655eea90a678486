//! The generated module of each spec in `modules`, which shows what a change does to the code.
//!
//! To accept a change, run this test with `INSTA_UPDATE=always`, and read the difference.

use std::fs;

use rabbit_codegen::Target;
use rabbit_driver::{File, Purpose};

#[test]
fn modules_are_as_they_were() {
    insta::glob!("modules/*.rbt", |path| {
        let name = path.file_name().unwrap().to_string_lossy().into_owned();
        let command_line = name == "liveness.rbt";
        let text = fs::read_to_string(path).unwrap().replace("\r\n", "\n");
        let mut outcome = rabbit_driver::check([File::Unsaved { name, text }]);
        let plan = outcome.plan(Purpose::Module { command_line }).expect("the spec is right");
        let target = Target { runtime_path: "::rabbit_runtime".into(), command_line };
        let module = rabbit_codegen::generate(&plan, &target).text;
        for group in ["unused,", "unused)", "clippy::all", "clippy::pedantic", "clippy::nursery"] {
            assert!(!module.contains(group), "it allows the group {group}");
        }
        insta::with_settings!({ snapshot_path => "modules", prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!("module", module);
        });
    });
}
