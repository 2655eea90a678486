//! What is measured.

pub struct Workload {
    /// It is also the name of its folder in `specs`.
    pub name: &'static str,
    /// The specs in that folder. They differ in wording and give the same result.
    pub wordings: &'static [&'static str],
    /// The result that is counted in a timed run, and the one whose rows are compared.
    pub counted: &'static str,
    pub compared: &'static str,
    pub has_datalog: bool,
    /// Whether its input is a While program, which is always generated, instead of facts.
    pub reads_program: bool,
}

const fn relational(
    name: &'static str,
    result: &'static str,
    wordings: &'static [&'static str],
) -> Workload {
    Workload {
        name,
        wordings,
        counted: result,
        compared: result,
        has_datalog: true,
        reads_program: false,
    }
}

pub const WORKLOADS: [Workload; 6] = [
    relational("liveness", "Live", &["plain", "swapped", "helper", "pairs", "guard"]),
    relational("reaching", "Reaches", &["plain", "helper", "pairs", "guard"]),
    relational("closure", "calls", &["plain", "swapped", "helper", "map"]),
    relational("pointsto", "Points", &["plain", "swapped"]),
    Workload { has_datalog: false, ..relational("ctl", "Holds", &["plain", "pairs"]) },
    Workload {
        name: "intervals",
        wordings: &["plain"],
        counted: "atEnd",
        compared: "After",
        has_datalog: false,
        reads_program: true,
    },
];
