//! The generated API, as `docs/rust-api.md` describes it.

use rabbit_runtime::{ErrorKind, Flat, Options, Result};

rabbit_runtime::include_spec!(api);
rabbit_runtime::include_spec!(order);

use api::{Api, Bound, Colour, Inputs};

fn inputs() -> Inputs<'static> {
    let edge = vec![("a", "b"), ("b", "c"), ("c", "b"), ("b", "d"), ("z", "d")];
    Inputs { edge, start: "a", weights: vec![("a", 2), ("b", i64::MAX)] }
}

#[test]
fn values_have_plain_types() -> Result<()> {
    let solution = Api::solve(inputs())?;
    assert_eq!(solution.bounds()?, [Bound::Colour(Colour::Red), Bound::Int(7)]);
    assert_eq!(solution.absent()?, None);
    assert_eq!(solution.entry()?, Flat::Value(3));
    assert_eq!(solution.base_edge()?[1], ("b", vec!["c", "d"]));
    assert_eq!(solution.scale("a", 21)?, 42);
    Ok(())
}

#[test]
fn inputs_are_visited_in_printing_order() -> Result<()> {
    for names in [["a", "b", "c"], ["c", "a", "b"]] {
        let weights = names.map(|name| (name, 1)).to_vec();
        let solution = order::Order::solve(order::Inputs { names: names.to_vec(), weights })?;
        assert_eq!(solution.by_set()?, [("a", 1), ("b", 2), ("c", 3)]);
        assert_eq!(solution.by_map()?, solution.by_set()?);
    }
    Ok(())
}

#[test]
fn an_error_reads_the_same_from_main() {
    let error = Api::solve(inputs()).unwrap().scale("b", 2).unwrap_err();
    assert!(format!("{error:?}").starts_with("api.rbt:23:39: error[R0902]"), "{error:?}");
    assert_eq!(format!("{error:?}"), error.to_string());
}

#[test]
fn a_large_type_has_an_alias() -> Result<()> {
    let solution = Api::solve(inputs())?;
    let from = || ("a", Bound::Int(1));
    let to = || ("b", Bound::Colour(Colour::Red));
    let steps: api::PlainSteps = vec![(from(), to(), Bound::Int(2))];
    assert_eq!(solution.reverse(steps)?, [(to(), from(), Bound::Int(2))]);
    Ok(())
}

#[test]
fn an_equation_takes_new_arguments() -> Result<()> {
    let solution = Api::solve(inputs())?;
    assert_eq!(solution.base_reach("c")?, ["b", "c", "d"]);
    assert_eq!(solution.base_reach("unheard of")?, ["unheard of"]);
    assert_eq!(solution.walk_points()?, ["a", "b", "c", "d"]);
    assert_eq!(solution.walk("z", Flat::Value(4))?, Flat::Top);
    assert_eq!([solution.walk_pre("c")?, solution.walk_pre("d")?], [Flat::Value(3), Flat::Top]);
    assert_eq!(solution.entry()?, Flat::Value(3));
    Ok(())
}

#[test]
fn a_query_gives_its_counterexample() -> Result<()> {
    let solution = Api::solve(inputs())?;
    assert_eq!(solution.ends_points()?, ["d"]);
    let verdict = solution.ends_why("a")?.expect("`a` is reached");
    assert!(!verdict.holds);
    assert_eq!((verdict.path.points, verdict.path.loops_to), (vec!["a", "b", "c"], Some(1)));
    assert_eq!(solution.ends_why("z")?, None);
    Ok(())
}

#[test]
fn the_witness_for_one_element_is_no_counterexample_for_the_next() -> Result<()> {
    let solution = Api::solve(inputs())?;
    let verdict = solution.each_why("a")?.expect("`a` is reached");
    assert_eq!((verdict.holds, verdict.path.points), (false, vec!["a"]));
    Ok(())
}

#[test]
fn errors_are_values_and_leave_the_solution_usable() -> Result<()> {
    let mut options = Options::default();
    options.verify = true;
    let solution = Api::solve_with(inputs(), &options)?;
    assert_eq!(solution.scale("b", 2).unwrap_err().kind(), ErrorKind::Overflow);
    let missing = solution.scale("c", 2).unwrap_err();
    assert_eq!(missing.kind(), ErrorKind::MissingKey);
    assert!(missing.to_string().contains("api.rbt:23:"), "{missing}");
    assert!(solution.everything().is_err());
    assert_eq!(solution.scale("a", 1)?, 2);
    Ok(())
}

#[test]
fn threads_solve_apart_and_hand_their_solutions_over() -> Result<()> {
    let solve = |start| std::thread::spawn(move || Api::solve(Inputs { start, ..inputs() }));
    let [first, second] = ["a", "z"].map(solve).map(|thread| thread.join().expect("no panic"));
    assert_eq!(first?.walk_points()?, ["a", "b", "c", "d"]);
    assert_eq!(second?.walk_points()?, ["d", "z"]);
    Ok(())
}
