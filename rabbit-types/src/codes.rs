//! The codes of the checker's diagnostics.

/// A section for each code, which starts `## CODE: title`.
const EXPLANATIONS: [&str; 4] = [
    include_str!("explanations/declarations.md"),
    include_str!("explanations/types.md"),
    include_str!("explanations/systems.md"),
    WARNINGS,
];
const WARNINGS: &str = include_str!("explanations/warnings.md");

/// What one of the checker's codes, such as `R0301`, means: a title, and Markdown with a wrong and
/// a right example.
pub fn explain(code: &str) -> Option<&'static str> {
    EXPLANATIONS.iter().find_map(|page| section(page, code))
}

/// Whether a warning has this code. Every warning, of any pass, is explained on one page.
pub fn is_warning(code: &str) -> bool {
    section(WARNINGS, code).is_some()
}

fn section(page: &'static str, code: &str) -> Option<&'static str> {
    page.split("## ").find(|section| section.split_once(':').is_some_and(|(own, _)| own == code))
}

macro_rules! codes {
    ($($name:ident = $code:literal,)+) => {
        $(
            #[doc = concat!("The code `", $code, "`.")]
            pub const $name: &str = $code;
        )+
    };
}

codes! {
    UNKNOWN_NAME = "R0101",
    DECLARED_TWICE = "R0102",
    BOUND_TWICE = "R0103",
    UNEVEN_ALTERNATIVES = "R0104",
    MISUSED_NAME = "R0105",
    NO_ANALYSIS = "R0106",

    NOT_A_SET = "R0201",
    NOT_A_LATTICE = "R0202",
    MISPLACED_FORM = "R0203",
    UNDECLARED_DOMAIN = "R0204",
    TYPE_TOO_LARGE = "R0205",
    WRONG_KIND = "R0206",
    BROKEN_LAW = "R0207",
    MISSING_OPERATION = "R0208",
    NOT_ENUMERABLE = "R0209",
    NO_ATOMS = "R0210",

    MISMATCH = "R0301",
    UNDETERMINED = "R0302",
    AMBIGUOUS = "R0303",
    SEARCH_TOO_LARGE = "R0304",
    UNDECLARED_MAP = "R0305",
    FUNCTION_AS_DATA = "R0306",
    UNORDERED = "R0307",
    CYCLIC_TYPE = "R0308",
    NO_COMPONENT = "R0309",
    RECURSIVE_VALUE = "R0310",

    RESULT_NOT_A_LATTICE = "R0401",
    STATE_NOT_A_LATTICE = "R0402",
    NOT_INDEXED = "R0403",
    CONFLICTING_KINDS = "R0404",
    NO_PRE_STATE = "R0405",
    LATE_FLOW = "R0406",

    MISSING_MEMBER = "R0501",
    MISMATCHED_MEMBER = "R0502",
    ARGUMENT_COUNT = "R0503",
    INPUT_IN_TEMPLATE = "R0504",
    TOO_MANY_COPIES = "R0505",

    CONSTRAINT_NOT_ON_POWER = "R0601",
    MALFORMED_CONSTRAINT = "R0602",
    FORBIDDEN_RIGHT_SIDE = "R0603",
    EARLY_LOOKUP = "R0604",
    MISSING_IMAGE = "R0605",
    QUERY_WITHOUT_POINTS = "R0651",
    FORMULA_OUTSIDE_QUERY = "R0652",
    NEGATED_RECURSION = "R0653",
    QUERY_NOT_SOLVED = "R0654",

    NOT_EXHAUSTIVE = "R0701",
    UNREACHABLE = "R0702",
    UNUSED = "R0703",
    UNUSED_KEY = "R0704",
    INTEGER_JOINED = "R0705",
    NOT_MONOTONE = "R0706",
    EQUAL_TERMS = "R0707",
    UNCOLLECTED = "R0708",
    NOT_ATOMIC = "R0709",
    IDLE_CONSTRUCTOR = "R0710",
    IDLE_RULE = "R0711",
    NO_EDGES = "R0712",
    CONSTANT_OPERAND = "R0713",
    ALIKE_KEYS = "R0714",
    NO_BASE_CASE = "R0715",
    LATE_ACCELERATOR = "R0716",
    SELF_INCLUSION = "R0717",
    FAULTY_ALLOWANCE = "R0718",
}
