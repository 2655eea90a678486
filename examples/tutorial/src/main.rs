//! Finds the reads that may be out of bounds.

mod tree;

use rabbit_runtime::domains::Interval;
use tree::{Expr, Stmt};

rabbit_runtime::include_spec!(ranges);

fn report(program: &[Stmt]) -> rabbit_runtime::Result<String> {
    let solution = ranges::Ranges::solve(ranges::Inputs { program })?;
    let mut report = String::new();
    for statement in solution.run_points()? {
        if let Stmt::Read { .. } = statement {
            let is_safe = solution.is_safe(statement)?;
            report += if is_safe { "safe read\n" } else { "read may be out of bounds\n" };
            for (name, range) in solution.run_pre(statement)? {
                report += &format!("  {name} is in {range}\n");
            }
        }
    }
    Ok(report)
}

fn main() -> rabbit_runtime::Result<()> {
    print!("{}", report(&tree::example())?);
    Ok(())
}

#[cfg(test)]
mod tests {
    const PAGE: &str = include_str!("../../../docs/tutorial.md");

    /// The page's listings whose fence names `language`.
    fn listings(language: &str) -> Vec<&'static str> {
        let fenced = PAGE.split("```").skip(1).step_by(2);
        fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
    }

    #[test]
    fn the_page_shows_the_whole_spec_in_order() {
        let parts = listings("rabbit ignore").join("\n");
        assert_eq!(parts, include_str!("ranges.rbt"));
    }

    #[test]
    fn the_page_shows_this_crate() {
        let files = [include_str!("tree.rs"), include_str!("../build.rs"), include_str!("main.rs")];
        assert_eq!(listings("rust").len(), files.len());
        for (listing, file) in listings("rust").into_iter().zip(files) {
            assert!(file.contains(listing), "{listing}");
        }
    }

    #[test]
    fn the_page_shows_what_is_printed() {
        assert_eq!(listings("text"), [super::report(&super::tree::example()).unwrap()]);
    }
}
