//! What the core records of an `order`, so that its laws can be tried without the checker.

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
