//! The analyzer's `main`: what it reads, what it can show, and the steps that each result needs.

use proc_macro2::TokenStream;
use quote::quote;
use rabbit_plan::ir::*;

use super::context::Context;
use crate::rust::number;
use crate::writer::Writer;

impl Writer<'_> {
    pub(super) fn command_line(&mut self, context: &mut Context) -> Vec<TokenStream> {
        let main = quote! {
                    /// Runs the analyzer's command line.
                    #[must_use]
        pub fn main() -> ::std::process::ExitCode {
                        rt::cli::main(&MANIFEST, |session| {
                            let mut cx = Context::new(&session.options());
                            cx.load(session)?;
                            session.finish(&cx)
                        })
                    }
                };
        vec![main, self.manifest(), self.loader(), self.steps(&context.efforts), self.analyzer()]
    }

    fn manifest(&mut self) -> TokenStream {
        let Plan { title: Declared { name, doc }, sorts_rows, .. } = self.plan;
        let about = doc.trim();
        let inputs =
            Vec::from_iter(self.plan.inputs.iter().map(|input| self.described_input(input)));
        let results = self.plan.results.iter().map(|shown| self.showable(shown));
        quote! {
            static MANIFEST: rt::cli::Manifest = rt::cli::Manifest {
                name: #name,
                about: #about,
                sorts_rows: #sorts_rows,
                inputs: &[#(#inputs),*],
                results: &[#(#results),*],
            };
        }
    }

    fn showable(&self, shown: &Shown) -> TokenStream {
        let Shown { analysis, name, is_last, by_default, .. } = shown;
        let at = self.at(shown.place);
        let shape = match shown.report {
            Report::Slot(_) => quote!(Value),
            Report::Arguments(_) => quote!(Arguments),
            Report::Points(_) => quote!(Points),
            Report::Query(_) => quote!(Query),
            Report::Variables(_) => quote!(Variables),
        };
        quote! {
            rt::report::Showable { analysis: #analysis, name: #name, place: *#at, last: #is_last, by_default: #by_default, shape: rt::report::Shape::#shape }
        }
    }

    fn steps(&self, efforts: &[TokenStream]) -> TokenStream {
        let positions = (0..self.plan.steps.len()).map(number);
        let methods = self.plan.steps.iter().map(|step| &self.names.procedures[step.procedure]);
        quote! {
            impl rt::Steps for Context<'_> {
                fn run(&self, step: usize) -> rt::Result<()> {
                    match step {
                        #(#positions => self.#methods(),)*
                        _ => unreachable!("there is no step {step}"),
                    }
                }

                fn effort(&self) -> (u64, u64) {
                    let efforts = [(self.evaluations.get(), 0), #(#efforts),*];
                    efforts.iter().fold((0, 0), |sum, effort| (sum.0 + effort.0, sum.1 + effort.1))
                }
            }
        }
    }

    fn analyzer(&mut self) -> TokenStream {
        let list = |positions: &[usize]| {
            let positions = positions.iter().copied().map(number);
            quote!(&[#(#positions),*])
        };
        let step = |Step { name, needs, .. }: &Step| {
            let needs = list(needs);
            quote!(rt::Step { name: #name, needs: #needs })
        };
        let steps = self.plan.steps.iter().map(step);
        let needs = self.plan.results.iter().map(|shown| list(&shown.needs));
        let positions = (0..self.plan.results.len()).map(number);
        let reports =
            Vec::from_iter(self.plan.results.iter().map(|shown| self.report(shown.report)));
        quote! {
            impl rt::report::Analyzer for Context<'_> {
                fn solve(&self, results: &[usize], started: &dyn Fn(&'static str)) -> rt::Result<Vec<rt::report::Statistic>> {
                    const STEPS: &[rt::Step<'_>] = &[#(#steps),*];
                    const NEEDS: &[&[usize]] = &[#(#needs),*];
                    let mut wanted = results.iter().flat_map(|&result| NEEDS[result]);
                    let statistics = rt::run_steps(self, STEPS, &mut wanted, started)?;
                    if self.options.verify {
                        self.verify()?;
                    }
                    Ok(statistics)
                }

                fn report(&self, result: usize) -> rt::Result<Box<dyn rt::report::Report + '_>> {
                    match result {
                        #(#positions => Ok(#reports),)*
                        _ => unreachable!("there is no result {result}"),
                    }
                }
            }
        }
    }

    fn report(&mut self, report: Report) -> TokenStream {
        let names = self.names;
        let (function, subject) = match report {
            Report::Slot(slot) => {
                let field = &names.slots[slot];
                return quote!(self.#field.report(self));
            }
            Report::Variables(variables) => return self.variables_report(variables),
            Report::Arguments(equation) => {
                (quote!(solve::report), &names.equations[equation].constant)
            }
            Report::Points(flow) => (quote!(ctl::pictured), &names.flows[flow].ty),
            Report::Query(query) => (quote!(ctl::report), &names.queries[query].ty),
        };
        quote!(rt::#function(#subject, self))
    }
}
