//! One function's graph, with what the analyses say at each node.

use rabbit_runtime::Result;

use super::dot;
use crate::arguments::Format;
use crate::checks::lint::Lint;
use crate::graph::{File, Function, Node, NodeId, Op};
use crate::source::{Place, Source};
use crate::terms::{Term, Terms};

/// A listing of `graph`, as text or for Graphviz.
pub fn function(
    source: &Source,
    file: &File<'_>,
    graph: &Function<'_>,
    solution: &Lint<'_>,
    format: Format,
) -> Result<String> {
    let mut body = String::new();
    for (id, node) in (0..).zip(&graph.nodes) {
        let Place { line, column, .. } = source.place(node.pos);
        let title = format!("n{id} at {line}:{column}: {}", operation(node, &file.terms));
        let facts = facts(solution, &file.terms, id, node)?;
        let next = solution.flow_next(id)?;
        if format == Format::Dot {
            let label = dot::label([&title].into_iter().chain(&facts));
            body += &format!("  n{id} [label={label}];\n");
            body.extend(next.iter().map(|next| format!("  n{id} -> n{next};\n")));
        } else {
            let arrow = if next.is_empty() { "" } else { " -> " };
            body += &format!("  {title}{arrow}{}\n", nodes(next));
            body.extend(facts.iter().map(|fact| format!("      {fact}\n")));
        }
    }
    Ok(match format {
        Format::Dot => {
            format!("digraph {} {{\n  node [shape=box];\n{body}}}\n", dot::name(&graph.name))
        }
        _ => format!("func {}\n{body}", graph.name),
    })
}

fn facts(
    solution: &Lint<'_>,
    terms: &Terms<'_>,
    id: NodeId,
    node: &Node<'_>,
) -> Result<Vec<String>> {
    if !solution.flow_reachable(id)? {
        return Ok(vec!["unreachable".to_owned()]);
    }
    let names = |variables: Vec<Term>| {
        let mut names = Vec::from_iter(variables.iter().map(|&it| terms.show(it).to_string()));
        names.sort();
        names.dedup();
        names.join(" ")
    };
    let facts = [
        ("reads", names(node.reads.to_vec())),
        ("live before", names(solution.flow_live(id)?.into_iter().copied().collect())),
        ("reaching after", nodes(solution.flow_reaching_stores(id)?)),
        ("dominators", nodes(solution.flow_dominators(id)?)),
    ];
    let facts = facts.into_iter().filter(|(_, value)| !value.is_empty());
    Ok(facts.map(|(name, value)| format!("{name}: {value}")).collect())
}

fn operation(node: &Node<'_>, terms: &Terms<'_>) -> String {
    let on = |verb: &str, term| format!("{verb} {}", terms.show(term));
    let text = match node.op {
        Op::Pass(words) => words.to_owned(),
        Op::Branch(way, None) => way.describe().to_owned(),
        Op::Branch(_, Some((test, holds))) => on(if holds { "assume" } else { "deny" }, test),
        Op::Store(store) => on(if store.declares { "declare" } else { "assign" }, store.target),
        Op::Call((_, name)) => format!("call {name}"),
        Op::Return { .. } => "return".to_owned(),
        Op::Panic => "panic".to_owned(),
        Op::Defer { recovers: false } => "defer".to_owned(),
        Op::Defer { recovers: true } => "defer, to recover".to_owned(),
        Op::Cancel { maker, .. } => format!("context.{maker}"),
        Op::Lock(mutex) => on("call", mutex),
        Op::Unlock(mutex) => on("undo", mutex),
        Op::UnlockLater(mutex) => on("arrange to undo", mutex),
        Op::MayUnlock(owner) => on("may unlock part of", owner),
        Op::Close(channel) => on("close", channel),
        Op::Send(channel) => on("send on", channel),
        Op::StillOpen(channel) => on("nothing comes from", channel),
    };
    match node.deferred_by {
        Some(statement) => format!("{text}, deferred by n{statement}"),
        None => text,
    }
}

fn nodes(ids: Vec<NodeId>) -> String {
    Vec::from_iter(ids.iter().map(|id| format!("n{id}"))).join(" ")
}
