//! The tests that a spec states in its comments. `docs/testing.md` lists the comments.

mod lines;

use std::collections::BTreeSet;
use std::path::PathBuf;

use rabbit_syntax::Format;

use crate::Outcome;
use lines::{canonical, result_name, subject};

/// The words that start a comment which states something, and those that mark a line.
const STATEMENTS: [&str; 2] = ["expect", "type"];
const MARKS: [&str; 3] = ["error", "warning", "fails"];

/// A spec, as a test.
#[derive(Clone, Debug)]
pub struct Case {
    /// Its last file.
    pub path: PathBuf,
    /// The text of that file.
    pub text: String,
}

/// What a run of an analyzer has given, with its diagnostics in the short form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    /// Its exit status, unless a signal has ended it.
    pub status: Option<i32>,
    /// Its standard output.
    pub printed: String,
    /// Its standard error.
    pub said: String,
}

impl From<std::process::Output> for Run {
    fn from(output: std::process::Output) -> Self {
        let [printed, said] = [output.stdout, output.stderr]
            .map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Self { status: output.status.code(), printed, said }
    }
}

impl Case {
    /// What follows `// word` on each line that starts so.
    pub fn stated(&self, word: &str) -> Vec<&str> {
        self.text.lines().filter_map(|line| statement(line, word)).collect()
    }

    /// The lines that end in `//~ word`.
    fn marked(&self, word: &str) -> BTreeSet<usize> {
        let end = format!("//~ {word}");
        let lines = self.text.lines().zip(1..);
        lines
            .filter(|(line, _)| line.trim_end().ends_with(&end))
            .map(|(_, number)| number)
            .collect()
    }

    /// Whether it has any comment that can fail.
    pub fn is_test(&self) -> bool {
        STATEMENTS.iter().any(|word| !self.stated(word).is_empty())
            || MARKS.iter().any(|word| !self.marked(word).is_empty())
    }

    /// Whether it states something about a run.
    pub fn is_run(&self) -> bool {
        !self.stated("expect").is_empty() || !self.marked("fails").is_empty()
    }

    /// The files of the spec, in order.
    pub fn files(&self) -> Vec<PathBuf> {
        let earlier = self.stated("after").into_iter().map(|file| self.path.with_file_name(file));
        earlier.chain([self.path.clone()]).collect()
    }

    /// The flags of its run, which starts in the folder of the spec. `None` if a quote is open.
    pub fn flags(&self) -> Option<Vec<String>> {
        let mut flags = shlex::split(&self.stated("args").join(" "))?;
        let shown = BTreeSet::from_iter(self.stated("expect").into_iter().map(result_name));
        flags.extend(shown.iter().map(|name| format!("--show={name}")));
        flags.push("--message-format=short".to_owned());
        Some(flags)
    }

    /// The standard input of its run.
    pub fn input(&self) -> String {
        self.stated("stdin").iter().map(|line| format!("{line}\n")).collect()
    }

    /// How the outcome of checking differs from what is stated. It is empty if it does not.
    pub fn check_differences(&self, outcome: &Outcome) -> String {
        let said = String::from_iter(
            outcome.diagnostics.iter().map(|it| it.render(&outcome.sources, Format::Short)),
        );
        let mut differences = self.misplaced(&said, "error", "error");
        if !self.marked("warning").is_empty() {
            differences += &self.misplaced(&said, "warning", "warning");
        }
        match &outcome.checked {
            Some(checked) => differences + &self.missing("type", &checked.types_listing()),
            None if differences.is_empty()
                && (self.is_run() || !self.stated("type").is_empty()) =>
            {
                "a spec with an error has no types or results to test\n".to_owned()
            }
            None => differences,
        }
    }

    /// The same, for its run.
    pub fn run_differences(&self, run: &Run) -> String {
        let wanted = i32::from(!self.marked("fails").is_empty());
        if run.status != Some(wanted) {
            let ending = if run.status == Some(0) { "succeeded" } else { "failed" };
            return format!("the run {ending}\n{}", run.said);
        }
        self.misplaced(&run.said, "error", "fails") + &self.missing("expect", &run.printed)
    }

    /// Its text, with what a run has `printed` in each `// expect` line that differs. One that has
    /// only the name of a result becomes a line for each that was printed of it.
    pub fn blessed(&self, printed: &str) -> String {
        let mut text = String::new();
        for line in self.text.split_inclusive('\n') {
            let Some(stated) = statement(line, "expect") else {
                text += line;
                continue;
            };
            let found = counterparts(stated, printed);
            if found.is_empty() || found.iter().any(|it| canonical(it) == canonical(stated)) {
                text += line;
                continue;
            }
            let indent = &line[..line.len() - line.trim_start().len()];
            let end = if line.ends_with("\r\n") { "\r\n" } else { "\n" };
            text.extend(found.iter().map(|it| format!("{indent}// expect {it}{end}")));
        }
        text
    }

    /// Compares the lines of the short diagnostics of one `severity` with those that have a `mark`.
    fn misplaced(&self, said: &str, severity: &str, mark: &str) -> String {
        let marked = self.marked(mark);
        let own = self.path.file_name().unwrap_or_default().to_string_lossy();
        let mut differences = String::new();
        let mut found = BTreeSet::new();
        for diagnostic in said.lines() {
            let Some((place, _)) = diagnostic.split_once(&format!("{severity}[R")) else {
                continue;
            };
            let mut parts = place.trim_end_matches(": ").rsplitn(3, ':').skip(1);
            let line = parts.next().and_then(|line| line.parse().ok());
            let is_own = parts.next().is_some_and(|file| file.ends_with(&*own));
            match line.filter(|line| is_own && marked.contains(line)) {
                Some(line) => _ = found.insert(line),
                None => differences += &format!("+ {diagnostic}\n"),
            }
        }
        differences.extend(
            marked.difference(&found).map(|line| format!("- the {severity} on line {line}\n")),
        );
        differences
    }

    /// Each `// word` line that is not in `printed`, and what is there instead.
    fn missing(&self, word: &str, printed: &str) -> String {
        let lines = BTreeSet::from_iter(printed.lines().map(canonical));
        let mut differences = String::new();
        for stated in self.stated(word).into_iter().filter(|it| !lines.contains(&canonical(it))) {
            differences += &format!("- {stated}\n");
            let found = counterparts(stated, printed);
            differences.extend(found.iter().map(|found| format!("+ {found}\n")));
            if found.is_empty()
                && let Some(first) = counterparts(result_name(stated), printed).first()
            {
                differences += &format!("  its first line is {first}\n");
            }
        }
        differences
    }
}

fn statement<'l>(line: &'l str, word: &str) -> Option<&'l str> {
    let rest =
        line.trim_start_matches('\u{feff}').trim_start().strip_prefix("// ")?.strip_prefix(word)?;
    Some(rest.strip_prefix(' ')?.trim_end_matches(['\r', '\n']))
}

/// The `printed` lines that are about the same thing as a `stated` one.
fn counterparts<'p>(stated: &str, printed: &'p str) -> Vec<&'p str> {
    let is_bare_name = stated.trim() == result_name(stated);
    let is_about = |line: &&str| {
        if is_bare_name {
            result_name(line) == stated.trim()
        } else {
            subject(line) == subject(stated)
        }
    };
    printed.lines().filter(is_about).collect()
}
