//! The workloads as Ascent programs. Where a rule would only copy an input into the result, the
//! result starts as that input.

use ascent::ascent;

use crate::facts::{Facts, Pair};

ascent! {
    struct Liveness;
    relation edge(u32, u32);
    relation writes(u32, u32);
    relation live(u32, u32);

    live(here, var) <-- live(next, var), edge(here, next), !writes(here, var);
}

pub fn liveness(facts: &Facts) -> Vec<Pair> {
    let edge = facts.edge.clone();
    let writes = facts.def.clone();
    let live = facts.uses.clone();
    let mut program = Liveness { edge, writes, live, ..Default::default() };
    program.run();
    keep(program, |program| &mut program.live)
}

ascent! {
    struct Reaching;
    relation edge(u32, u32);
    relation writes(u32, u32);
    relation reaches(u32, u32);

    reaches(next, site) <--
        reaches(here, site), edge(here, next), writes(site, var), !writes(next, var);
}

pub fn reaching(facts: &Facts) -> Vec<Pair> {
    let reaches = facts.def.iter().map(|&(site, _)| (site, site)).collect();
    let edge = facts.edge.clone();
    let writes = facts.def.clone();
    let mut program = Reaching { edge, writes, reaches, ..Default::default() };
    program.run();
    keep(program, |program| &mut program.reaches)
}

ascent! {
    struct Closure;
    relation call(u32, u32);
    relation calls(u32, u32);

    calls(caller, callee) <-- calls(caller, between), call(between, callee);
}

pub fn closure(facts: &Facts) -> Vec<Pair> {
    let call = facts.call.clone();
    let calls = facts.call.clone();
    let mut program = Closure { call, calls, ..Default::default() };
    program.run();
    keep(program, |program| &mut program.calls)
}

ascent! {
    struct PointsTo;
    relation copy(u32, u32);
    relation load(u32, u32);
    relation store(u32, u32);
    relation points(u32, u32);

    points(to, object) <-- points(from, object), copy(to, from);
    points(to, object) <-- load(to, pointer), points(pointer, cell), points(cell, object);
    points(cell, object) <-- store(pointer, from), points(pointer, cell), points(from, object);
}

pub fn points_to(facts: &Facts) -> Vec<Pair> {
    let copy = facts.copy.clone();
    let load = facts.load.clone();
    let store = facts.store.clone();
    let points = facts.addr.clone();
    let mut program = PointsTo { copy, load, store, points, ..Default::default() };
    program.run();
    keep(program, |program| &mut program.points)
}

/// Takes the result, and spares the program the time of freeing its indexes.
fn keep<P>(program: P, result: fn(&mut P) -> &mut Vec<Pair>) -> Vec<Pair> {
    std::mem::take(result(Box::leak(Box::new(program))))
}
