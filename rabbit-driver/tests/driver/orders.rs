//! What the core records of an `order`, and what the trial of its laws makes of it.

use rabbit_syntax::Format;
use rabbit_types::ir::{Action, ExprKind};

use crate::{Outcome, analysis};

#[test]
fn an_order_has_its_name_and_its_interval() {
    let text = analysis(
        "lattice Small = order {0 ... 3} with join (a, b) => if a < b then b else a
         lattice Lifted = lift (order bool with join (a, b) => a or b)",
    );
    let spec = Outcome::of(&text).checked.unwrap().spec;
    let [small, inner] = spec.orders.values().as_slice() else { panic!("{:?}", spec.orders) };
    assert_eq!(small.name, "Small");
    assert!(matches!(small.elements.as_ref().unwrap().kind, ExprKind::Range(..)));
    assert_eq!(inner.name, "order bool");
    assert!(inner.elements.is_none());
}

#[test]
fn an_order_of_a_template_is_kept_apart_unless_it_needs_a_parameter() {
    let text = "
        analysis T(X : sig set S val flag : bool end) = ana
          val unrelated = X.flag
          val last = 3
          fun larger (a : int, b) = if a < b then b else a
          lattice Closed = order {0 ... last} with join pair => larger pair
          lattice ByValue = order bool with join (a, b) => a or b or unrelated
          lattice ByType = order X.S with join (a, _) => a
        end
        analysis Main = ana end";
    let checked = Outcome::of(text).checked.unwrap();
    assert!(checked.spec.orders.is_empty());
    let [isolated] = &checked.template_orders[..] else { panic!("{:?}", checked.template_orders) };
    let orders: Vec<_> = isolated.orders.values().map(|order| order.name.as_str()).collect();
    assert_eq!(orders, ["Closed"]);
    let values: Vec<_> = isolated.values.values().map(|value| value.name.text.as_str()).collect();
    assert_eq!(values, ["last", "last_Closed"]);
    assert_eq!(isolated.steps.len(), 2);
    assert!(isolated.steps.iter().all(|step| matches!(step.action, Action::Val { .. })));
}

#[test]
fn only_a_trial_of_every_element_proves_the_laws() {
    let text = analysis(
        "input flag : bool
         set Bit = {o, i}
         set Table = Bit -> bool
         set Four = {a, b, c, d}
         fun forever (x : bool) = not (forever x)
         lattice Small = order bool with join (x, y) => x or y
         lattice Tables = order Table with join (f, g) => { k => (f k or g k) | k from Bit }
         lattice Interval = order {0 ... 3} with join (x, y) => if x < y then y else x
         lattice Large = order Four * Four * Four * Four * bool with join (x, _) => x
         lattice ByInput = order bool with join (x, y) => x or y or flag
         lattice ByRust = order bool with join (x, y) => /x || y/
         lattice Endless = order bool with join (x, _) => forever x
         lattice After = order bool with meet (x, y) => x and y",
    );
    let spec = Outcome::of(&text).checked.unwrap().spec;
    let proved = spec.orders.values().filter(|order| order.proved);
    assert_eq!(Vec::from_iter(proved.map(|order| &order.name)), ["Small", "Tables", "After"]);
}

#[test]
fn a_law_is_tried_in_a_template_that_is_never_applied() {
    let text = "analysis T(X : sig end) = ana lattice L = order bool with join (a, _) => a end";
    assert_eq!(Outcome::of(text).codes(), ["R0207"]);
}

#[test]
fn a_broken_law_hides_the_warnings() {
    let text = analysis("lattice L = order bool with join (a, b) => a eqn x = {1} - x");
    assert_eq!(Outcome::of(&text).codes(), ["R0207"]);
}

#[test]
fn a_partial_operation_is_shown_where_it_fails() {
    let text = analysis(
        "set S = {p, q}
set Rank = S -> int
val rank = { s => 1 | s from {p} } : Rank
fun pick (p, y) = y
lattice A = order S with join pair => pick pair
lattice B = order S with join (x, y) => if rank x < rank y then y else x
lattice C = order {1 ... 2} with join (x, y) => x * 9223372036854775807 - y",
    );
    insta::assert_snapshot!(Outcome::of(&text).render(Format::Human { color: false }));
}
