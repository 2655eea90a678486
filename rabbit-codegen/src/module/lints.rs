//! The lints that generated items allow. Each is allowed only where the item has what can draw it.
//!
//! Most follow from the spec's own shape: its names, its conditions, the size of its types. What is
//! worth a warning there, such as an unused variable, is for Rabbit's checker to report. The
//! lints of the Rust inside an escape are its author's, and stay on.

use std::collections::BTreeSet;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;

use crate::rust::MARK_PREFIX;

/// An item that has all of these pieces of text allows these lints. Those of rustc start with `:`.
const ALLOWED: &[(&[&str], &str)] = &[
    // Not every spec has a use for all that is declared for it.
    (&["use {"], ":unused_imports"),
    (&["use {", "super"], "wildcard_imports"),
    (&["struct Context"], ":dead_code struct_field_names"),
    (&["enum Closure"], ":dead_code enum_variant_names use_self"),
    (&["type ", "= rt"], ":dead_code"),
    (&["type ", "= ("], ":dead_code"),
    (&["type ", ":: <"], ":dead_code"),
    // Every procedure has one form, whatever its body needs.
    (&["impl < 'a"], "elidable_lifetime_names"),
    (&["fn new"], ":dead_code"),
    (&["fn new"], PROCEDURES),
    (&["fn load"], PROCEDURES),
    (&["fn load"], "needless_pass_by_ref_mut"),
    (&["fn load", "let mut"], "let_and_return"),
    (&["fn admit"], "needless_pass_by_value"),
    (&["fn report"], "match_same_arms match_single_binding too_many_lines"),
    (&["fn text"], "too_many_lines"),
    (&["trait Into"], "wrong_self_convention"),
    (&["unreachable_patterns"], "match_same_arms match_wildcard_for_single_variants single_match"),
    (&["fn run"], "match_single_binding too_many_lines"),
    (&["fn export_"], "trivially_copy_pass_by_ref"),
    (&["fn import_"], "needless_pass_by_value"),
    (&["Hook"], "redundant_closure_for_method_calls"),
    (&["split_tuple"], "match_single_binding"),
    (&["clone ()"], "clone_on_copy redundant_clone"),
    (&["fn new", "Vec :: new"], "vec_init_then_push"),
    (&["fn new", "let mut"], ":unused_mut let_and_return"),
    // The spec's names, comments, types and numbers.
    (&["solve_with"], METHODS),
    (&["# [doc = \"\"]", "pub "], "doc_markdown too_long_first_doc_paragraph"),
    (&["pub struct", "Inputs"], "struct_excessive_bools struct_field_names"),
    (&[", ("], "type_complexity"),
    (&["< ("], "type_complexity"),
    (&[":: <"], "type_complexity"),
    // The spec's conditions and loops.
    (&["fn new", "if "], BRANCHES),
    (&["fn new", "if let"], PATTERNS),
    (&["fn load", "if "], BRANCHES),
    (&["fn new", " in "], "never_loop single_element_loop"),
    (&["fn new", "=="], COMPARISONS),
    (&["fn new", "!="], COMPARISONS),
    (&["fn new", "_i64"], COMPARISONS),
    (&["fn new", "&&"], CONDITIONS),
    (&["fn new", "||"], CONDITIONS),
    (&["fn new", "! "], CONDITIONS),
    // Only rustc knows the type of an escape, so the code round it must fit any.
    (&[MARK_PREFIX, "let "], ESCAPES),
    (&[MARK_PREFIX, "pub "], ":private_interfaces ref_option"),
];

const PROCEDURES: &str = "\
    disallowed_names fn_params_excessive_bools many_single_char_names missing_const_for_fn \
    only_used_in_recursion self_only_used_in_recursion self_named_constructors similar_names \
    too_many_arguments too_many_lines trivially_copy_pass_by_ref unnecessary_wraps unused_self \
    wrong_self_convention";
const METHODS: &str = "\
    disallowed_names fn_params_excessive_bools iter_not_returning_iterator \
    len_without_is_empty many_single_char_names missing_errors_doc needless_pass_by_value \
    new_ret_no_self should_implement_trait similar_names too_many_arguments too_many_lines \
    wrong_self_convention";
const BRANCHES: &str = "\
    bool_to_int_with_if branches_sharing_code collapsible_if if_not_else if_same_then_else \
    needless_bool redundant_else";
const PATTERNS: &str = "\
    :irrefutable_let_patterns collapsible_match equatable_if_let option_if_let_else \
    redundant_pattern_matching";
const COMPARISONS: &str = "absurd_extreme_comparisons bool_comparison eq_op";
const CONDITIONS: &str = "\
    double_comparisons eq_op impossible_comparisons manual_range_contains nonminimal_bool \
    overly_complex_bool_expr redundant_comparisons suspicious_operation_groupings";
const ESCAPES: &str = "\
    :for_loops_over_fallibles :non_snake_case :unused_imports :unused_parens \
    blocks_in_conditions comparison_to_empty explicit_iter_loop needless_borrow \
    used_underscore_binding wildcard_imports";

/// `item`, after the attribute for the lints that it can draw.
pub fn allow(item: TokenStream) -> TokenStream {
    let text = item.to_string();
    // Plain data draws no lint, and clippy does not look into the runtime's macros.
    let is_plain =
        text.starts_with("static ") || text.starts_with("const ") && !text.contains("closure");
    if is_plain || text.starts_with("rt ::") {
        return item;
    }
    let applying =
        ALLOWED.iter().filter(|(pieces, _)| pieces.iter().all(|piece| text.contains(piece)));
    let lints = BTreeSet::from_iter(applying.flat_map(|(_, lints)| lints.split_whitespace()));
    let path = |lint: &str| match lint.strip_prefix(':') {
        Some(own) => own.to_owned(),
        None => format!("clippy::{lint}"),
    };
    let paths = Vec::from_iter(lints.into_iter().map(path)).join(", ");
    let paths: TokenStream = paths.parse().expect("they are paths");
    if paths.is_empty() {
        return item;
    }
    // Each attribute that the item has, such as a line of its comment, is two tokens.
    let tokens = Vec::from_iter(item);
    let attributes = tokens
        .chunks(2)
        .take_while(|pair| matches!(&pair[0], TokenTree::Punct(start) if start.as_char() == '#'));
    let (attributes, rest) = tokens.split_at(2 * attributes.count());
    quote!(#(#attributes)* #[allow(#paths)] #(#rest)*)
}
