//! The analyzer's `main`: what it can show, and the steps that each result needs.

use std::collections::{BTreeSet, HashMap};

use proc_macro2::TokenStream;
use quote::quote;
use rabbit_types::ir::{EquationId, Item, Type, ValueId};

use super::steps::Task;
use super::{Emitter, allow_spec_lints};
use crate::plan::syntax::types_within;
use crate::plan::{Graph, Thing, pivot};
use crate::rust::{number, snake};

/// How a result is shown.
pub(crate) struct Showing {
    /// A variant of `rt::report::Shape`.
    pub shape: TokenStream,
    pub by_default: bool,
    /// What showing it reads or runs.
    pub reads: Vec<Thing>,
    /// Statements that do the work which is left when the spec's steps have run.
    pub work: Option<TokenStream>,
    /// A `Box<dyn rt::report::Report>`.
    pub report: TokenStream,
}

/// The steps of the command line: the spec's own, then the work of each result.
#[derive(Default)]
struct Schedule {
    entries: Vec<TokenStream>,
    calls: Vec<TokenStream>,
    /// Where each of the spec's steps is in here.
    positions: HashMap<usize, usize>,
}

impl Schedule {
    fn add(&mut self, name: &str, needs: &BTreeSet<usize>, call: TokenStream) -> usize {
        let (needs, position) = (self.list(needs), number(self.entries.len()));
        self.entries.push(quote!(rt::Step { name: #name, needs: #needs }));
        self.calls.push(quote!(#position => #call,));
        self.entries.len() - 1
    }

    fn list(&self, steps: &BTreeSet<usize>) -> TokenStream {
        let positions = steps.iter().map(|step| number(self.positions[step]));
        quote!(&[#(#positions),*])
    }
}

impl Emitter<'_> {
    pub(super) fn command_line(&mut self, tasks: &[Task]) -> Vec<TokenStream> {
        let (graph, mut schedule) = (&self.plan.graph, Schedule::default());
        for Task { position, name, method } in tasks {
            let needs = graph.needs([Thing::Step(*position)], *position);
            let added = schedule.add(name, &needs, quote!(self.#method()));
            schedule.positions.insert(*position, added);
        }
        let (mut results, mut needs, mut reports) = (Vec::new(), Vec::new(), Vec::new());
        for (position, analysis) in self.spec.analyses.values().enumerate() {
            let (title, last) = (&analysis.name.text, position + 1 == self.spec.analyses.len());
            for (name, item) in &analysis.exports {
                let Some(showing) = self.detached(&[], |this| this.showing(*item)) else {
                    continue;
                };
                let Showing { shape, by_default, reads, work, report } = showing;
                let (index, by_default, steps) =
                    (number(results.len()), by_default && last, graph.needs(reads, usize::MAX));
                results.push(quote! {
                    rt::report::Showable { analysis: #title, name: #name, last: #last, by_default: #by_default, shape: rt::report::Shape::#shape }
                });
                reports.push(quote!(#index => #report,));
                needs.push(match work {
                    None => schedule.list(&steps),
                    Some(work) => {
                        let method = self.members.fresh(&format!("complete_{}", snake(name)));
                        self.methods
                            .push(quote!(fn #method(&self) -> rt::Result<()> { #work Ok(()) }));
                        let step = number(schedule.add(name, &steps, quote!(self.#method())));
                        quote!(&[#step])
                    }
                });
            }
        }
        let (inputs, load) = self.load_inputs();
        let mut items = vec![main(), self.manifest(&results, &inputs), load];
        items.extend(self.analyzer(&schedule, &needs, &reports));
        items
    }

    fn manifest(&self, results: &[TokenStream], inputs: &[TokenStream]) -> TokenStream {
        let last = &self.spec.analyses.values().next_back().expect("a spec has an analysis").name;
        let (name, about, order_sensitive) =
            (&last.text, last.doc.trim(), self.plan.order_sensitive);
        quote! {
            static MANIFEST: rt::cli::Manifest = rt::cli::Manifest {
                name: #name,
                about: #about,
                order_sensitive: #order_sensitive,
                inputs: &[#(#inputs),*],
                results: &[#(#results),*],
            };
        }
    }

    fn analyzer(
        &self,
        schedule: &Schedule,
        needs: &[TokenStream],
        reports: &[TokenStream],
    ) -> [TokenStream; 2] {
        let (Schedule { entries, calls, .. }, efforts, allow) =
            (schedule, &self.efforts, allow_spec_lints());
        let steps = quote! {
            #allow
            impl rt::Steps for Context<'_> {
                fn steps(&self) -> &'static [rt::Step] {
                    &[#(#entries),*]
                }

                fn run(&self, step: usize) -> rt::Result<()> {
                    match step {
                        #(#calls)*
                        _ => unreachable!("there is no step {step}"),
                    }
                }

                fn effort(&self) -> (u64, u64) {
                    let efforts = [(self.evaluations.get(), 0), #(#efforts),*];
                    efforts.iter().fold((0, 0), |sum, effort| (sum.0 + effort.0, sum.1 + effort.1))
                }
            }
        };
        let analyzer = quote! {
            #allow
            impl<'a> rt::report::Analyzer for Context<'a> {
                fn solve(&self, results: &[usize], started: &dyn Fn(&'static str)) -> rt::Result<Vec<rt::report::Statistic>> {
                    const NEEDS: &[&[usize]] = &[#(#needs),*];
                    let statistics = rt::run_steps(self, results, NEEDS, started)?;
                    self.verify()?;
                    Ok(statistics)
                }

                fn report(&self, result: usize) -> rt::Result<Box<dyn rt::report::Report + '_>> {
                    Ok(match result {
                        #(#reports)*
                        _ => unreachable!("there is no result {result}"),
                    })
                }
            }
        };
        [steps, analyzer]
    }

    fn showing(&mut self, item: Item) -> Option<Showing> {
        Some(match item {
            Item::Function(_) => return None,
            Item::Value(value) => self.show_value(value),
            Item::Equation(id) => self.show_equation(id),
            Item::Query(query) => self.show_query(query),
            Item::Family(system, family) => self.show_family(system, family),
        })
    }

    fn show_value(&mut self, value: ValueId) -> Showing {
        let slot = self.slot(value);
        let reads = vec![Thing::Value(value), Thing::Type(self.spec.values[value].ty)];
        Showing {
            shape: quote!(Value),
            by_default: false,
            reads,
            work: None,
            report: quote!(self.#slot.report(self)),
        }
    }

    fn show_equation(&mut self, id: EquationId) -> Showing {
        let within = types_within(self.spec, self.spec.equations[id].result);
        let is_result = !within.into_iter().any(|ty| self.spec.types[ty] == Type::Constraint);
        if let Some(&value) = self.plan.snapshots.get(&id) {
            return Showing { by_default: is_result, ..self.show_value(value) };
        }
        let (marker, is_indexed) = (self.equation(id).marker, pivot(self.spec, id).is_some());
        let report = quote!(rt::solve::report::<#marker, _>(self));
        Showing {
            shape: if is_indexed { quote!(Points) } else { quote!(Arguments) },
            by_default: is_result && is_indexed,
            reads: Graph::showing(self.spec, id),
            work: self.solve_everywhere(id),
            report: if is_indexed { self.with_picture(id, report) } else { report },
        }
    }
}

fn main() -> TokenStream {
    quote! {
        /// Runs the analyzer's command line.
        pub fn main() -> ::std::process::ExitCode {
            rt::cli::main(&MANIFEST, |session| {
                let mut cx = Context::new(&session.options());
                cx.load(session)?;
                session.finish(&cx)
            })
        }
    }
}
