//! The batches that every run of the tests tries.

use std::path::Path;

use rabbit_differential::{Failure, Feature, Stage, Tally, Workshop, check, generate};

/// What a batch must contain for its comparison of widenings to mean something.
const WIDENINGS: [Feature; 4] = [
    Feature::WidenedAboveLeast,
    Feature::WidenedEndlessCycle,
    Feature::Narrowed,
    Feature::DependsOnOrder,
];

/// Tries `count` specs, and requires that none has a fault.
fn batch(stage: Stage, first_seed: u64, count: usize) -> Tally {
    let workshop = Workshop {
        folder: Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("differential-{stage:?}")),
        stage,
        edition: "2024".to_owned(),
        interpreter: env!("CARGO_BIN_EXE_rabbit-differential").into(),
    };
    let mut tally = Tally { next: first_seed, ..Tally::default() };
    tally.run_batch(count, &workshop).unwrap();
    let faults: Vec<_> = tally.faults.iter().map(ToString::to_string).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    tally
}

/// Requires `least` specs or more with each of the features.
fn require(tally: &Tally, least: usize, features: impl IntoIterator<Item = Feature>) {
    for feature in features {
        let count = tally.features.get(&feature).copied().unwrap_or_default();
        assert!(count >= least, "too few specs with {feature:?}: {:?}", tally.features);
    }
}

#[test]
fn the_interpreter_agrees_with_the_evaluator() {
    let tally = batch(Stage::Interpret, 1000, 300);
    require(&tally, 150, [Feature::Predicted]);
    require(&tally, 2, WIDENINGS);
    require(&tally, 2, Failure::ALL.map(Feature::Failed));
}

#[test]
fn compiled_code_agrees_with_the_interpreter_and_the_evaluator() {
    let tally = batch(Stage::Run, 40, 48);
    require(&tally, 24, [Feature::Predicted]);
    require(&tally, 1, WIDENINGS);
    let errors = tally.features.keys().filter(|feature| matches!(feature, Feature::Failed(_)));
    assert!(errors.count() >= 3, "too few kinds of error: {:?}", tally.features);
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
    for seed in 0..170 {
        let core = format!("{:?}", check(&generate(seed)).ok().map(|checked| checked.0.spec));
        missing.retain(|construct| !core.contains(construct));
    }
    assert_eq!(missing, [""; 0]);
}
