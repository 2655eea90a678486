use super::*;

#[test]
fn integers_are_exact_or_refused() {
    let costs = reading("c.facts", COSTS);
    let extremes = "a\t-9223372036854775808\nb\t+9223372036854775807\nc\t 007 \nd\t3.0\n";
    costs.gives(extremes, "a|-9223372036854775808/b|9223372036854775807/c|7/d|3");
    costs.refuses("a\t9223372036854775808\n", "1:3", "does not fit");
    costs.refuses("a\t1\nb\t\n", "2:3", "expected an integer, found an empty field");
    for number in [
        "1.000", "1,000", "1.5", "1e-1", "1.55e1", "e5", "1e", "1e+", "--1", "Inf", "0x10", "NaN",
        ".0",
    ] {
        costs.refuses(format!("a\t1\nb\t{number}\n"), "2:3", "expected an integer");
    }
}

#[test]
fn any_spelling_of_a_whole_number_is_read() {
    let numbers = [
        ("1e+05", 100_000),
        ("1E5", 100_000),
        ("-2.5e+07", -25_000_000),
        ("1.000e3", 1_000),
        ("100e-2", 1),
        ("\u{2212}3", -3),
        ("3.00", 3),
        ("3.", 3),
        ("1000.000", 1_000),
        ("0.000", 0),
        ("0e999", 0),
        ("7.000000000000000000e+00", 7),
        ("9.007199254740993e15", (1 << 53) + 1),
        ("-9.223372036854775808e18", i64::MIN),
    ];
    for (text, value) in numbers {
        reading("k.csv", &[INT]).gives(text, &value.to_string());
    }
    for text in ["9.223372036854775808e18", "1e19", "1e2000000000", &"9".repeat(50)] {
        reading("k.csv", &[INT]).refuses(text, "1:1", "does not fit");
    }
}

#[test]
fn a_number_that_a_spreadsheet_has_shortened_draws_a_warning() {
    reading("k.csv", &[INT]).warns("1.23457E+11\n", "123457000000", "may have been rounded");
}
