//! SARIF 2.1.0, which code hosts and editors read.

use std::path::Path;

use serde_json::{Value, json};

use super::Run;
use crate::checks::{Check, Finding};
use crate::source::Place;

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
    let mut physical = json!({ "artifactLocation": { "uri": uri(path) } });
    if let Some(Place { line, character, .. }) = place {
        physical["region"] = json!({ "startLine": line, "startColumn": character });
    }
    json!({ "physicalLocation": physical })
}

fn uri(path: &Path) -> String {
    let mut uri = String::from(if path.is_absolute() { "file://" } else { "" });
    for &byte in path.strip_prefix(".").unwrap_or(path).as_os_str().as_encoded_bytes() {
        match char::from(byte) {
            c if std::path::is_separator(c) => uri.push('/'),
            c if c.is_ascii_alphanumeric() || "-._~".contains(c) => uri.push(c),
            _ => uri.push_str(&format!("%{byte:02X}")),
        }
    }
    uri
}
