//! SARIF 2.1.0, which code hosts and editors read.

use std::path::Path;

use serde_json::{Value, json};

use super::uri::{self, Base};
use crate::checks::{Check, Finding};
use crate::outcome::Run;
use crate::source::Place;

/// The name of the base for files outside the current folder.
const ROOT: &str = "ROOT";

pub fn log(run: &Run) -> Value {
    let rules = Check::ALL.map(
        |check| json!({ "id": check.name(), "shortDescription": { "text": check.summary() } }),
    );
    let failures = run.failures.iter().map(|(path, failure)| {
        let locations = [location(path, failure.place)];
        json!({ "level": "error", "message": message(&failure.cause), "locations": locations })
    });
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {
                "driver": { "name": "rabbit-go", "version": env!("CARGO_PKG_VERSION"), "rules": rules }
            },
            "invocations": [{
                "executionSuccessful": run.failures.is_empty(),
                "toolExecutionNotifications": Vec::from_iter(failures),
            }],
            "originalUriBaseIds": { ROOT: { "uri": "file:///" } },
            "columnKind": "unicodeCodePoints",
            "results": Vec::from_iter(run.findings().map(|(path, finding)| result(path, finding))),
        }],
    })
}

fn result(path: &Path, finding: &Finding) -> Value {
    let steps = finding.path.iter().map(|step| {
        let mut location = location(path, Some(step.place));
        location["message"] = message(&step.event);
        location
    });
    let mut result = json!({
        "ruleId": finding.check.name(),
        "level": "warning",
        "message": message(&finding.message),
        "locations": [location(path, Some(finding.place))],
    });
    if finding.check == Check::DeadStore {
        result["relatedLocations"] = steps.skip(1).collect();
    } else {
        let steps = Vec::from_iter(steps.map(|location| json!({ "location": location })));
        result["codeFlows"] = json!([{ "threadFlows": [{ "locations": steps }] }]);
    }
    result
}

/// In SARIF's plain text, braces are placeholders and square brackets are links.
fn message(text: &str) -> Value {
    let text = text.replace('{', "{{").replace('}', "}}").replace("](", "\\](");
    json!({ "text": text })
}

fn location(path: &Path, place: Option<Place>) -> Value {
    let artifact = match uri::relative(path) {
        (Base::CurrentFolder, uri) => json!({ "uri": uri }),
        (Base::Root, uri) => json!({ "uri": uri, "uriBaseId": ROOT }),
    };
    let mut physical = json!({ "artifactLocation": artifact });
    if let Some(Place { line, character, .. }) = place {
        physical["region"] = json!({ "startLine": line, "startColumn": character });
    }
    json!({ "physicalLocation": physical })
}
