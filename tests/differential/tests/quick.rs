//! The batch that every run of the tests tries.

use std::path::Path;

use rabbit_differential::{Stage, Tally, Workshop, check, generate};

#[test]
fn compiled_results_equal_the_evaluators() {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("differential");
    let workshop = Workshop { folder, stage: Stage::Run, edition: "2024".to_owned() };
    let mut tally = Tally::default();
    tally.run_batch(24, &workshop).unwrap();
    let faults: Vec<_> = tally.faults.iter().map(ToString::to_string).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn generated_specs_use_every_construct_that_needs_no_escape() {
    let constructs = "Element( Text( Top Bottom Local( Value( Function( Equation( Cast( First( Second( \
        Binary( Compare( In( Not( And( Or( Quantified( If( Case( Recursive( Lambda( Apply( Universe \
        Range( Set( Fold( Size( MapComprehension( Lookup(Pre Lookup(Post Constraint( Solution( \
        Temporal( Until ApplyQuery( Holds( Entry( Guard( Otherwise( keys: As( Constant( elements: \
        entries: Sum( LatticeSum( Flat( Lift( Order( Pointwise Atomic Table Symbol( Input Close( \
        Accelerator greatest:~true state:~Some flow:~Some Qualifier(";
    let mut missing: Vec<_> = constructs.split_whitespace().map(|c| c.replace('~', " ")).collect();
    for seed in 0..100 {
        let core = format!("{:?}", check(&generate(seed)).ok().map(|checked| checked.0.spec));
        missing.retain(|construct| !core.contains(construct));
    }
    assert_eq!(missing, [""; 0]);
}
