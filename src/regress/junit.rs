//! `junit.xml`: a suite for each task, with a case for the task and one for each property.

use super::results::{PropertyResult, Results, TaskResult};
use crate::evidence::report::Verdict;

#[derive(Clone, Copy, PartialEq)]
enum Fault {
    Failure,
    Error,
    Skipped,
}

struct Case<'a> {
    name: &'a str,
    seconds: Option<f64>,
    fault: Option<(Fault, String)>,
}

pub fn junit(results: &Results) -> String {
    let suites: Vec<Vec<Case>> = results.tasks.iter().map(cases).collect();
    let mut xml = String::from("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
    let all = counts(suites.iter().flatten());
    xml += &format!("<testsuites name=\"lor regress\" {all} time=\"{}\">\n", results.seconds);
    for (task, cases) in results.tasks.iter().zip(&suites) {
        let (suite, seconds) = (escaped(&task.name), task.seconds.unwrap_or(0.0));
        xml += &format!("  <testsuite name=\"{suite}\" {} time=\"{seconds}\">\n", counts(cases.iter()));
        xml +=
            &format!("    <properties><property name=\"status\" value=\"{}\"/></properties>\n", task.status);
        for case in cases {
            let (name, seconds) = (escaped(case.name), case.seconds.unwrap_or(0.0));
            xml += &format!("    <testcase classname=\"{suite}\" name=\"{name}\" time=\"{seconds}\"");
            xml += &match &case.fault {
                Some((fault, message)) => {
                    format!("><{} message=\"{}\"/></testcase>\n", fault.tag(), escaped(message))
                }
                None => "/>\n".into(),
            };
        }
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

impl Fault {
    fn tag(self) -> &'static str {
        match self {
            Self::Failure => "failure",
            Self::Error => "error",
            Self::Skipped => "skipped",
        }
    }
}

fn cases(task: &TaskResult) -> Vec<Case<'_>> {
    let fault = (!task.as_expected).then(|| {
        let cause = task.cause.as_ref().map(|cause| format!(": {cause}")).unwrap_or_default();
        let is_error = task.status == Verdict::Error || !task.finished;
        let message = format!("{}, expected {}{cause}", task.status, task.expect.join(" or "));
        (if is_error { Fault::Error } else { Fault::Failure }, message)
    });
    let properties = task.findings.properties.iter().map(|property| Case {
        name: &property.name,
        seconds: property.seconds,
        fault: property_fault(task, property),
    });
    [Case { name: &task.name, seconds: task.seconds, fault }].into_iter().chain(properties).collect()
}

/// The file has a failure or an error exactly if the exit code is not 0.
fn property_fault(task: &TaskResult, property: &PropertyResult) -> Option<(Fault, String)> {
    if property.holds() || (property.is_refuted() && task.as_expected) {
        return None;
    }
    let step = property.step.map(|step| format!(" at step {step}")).unwrap_or_default();
    let source = property.source.as_ref().map(|source| format!(": {source}")).unwrap_or_default();
    let fault = if property.is_refuted() { Fault::Failure } else { Fault::Skipped };
    Some((fault, format!("{}{step}{source}", property.status)))
}

fn counts<'a>(cases: impl Iterator<Item = &'a Case<'a>> + Clone) -> String {
    let count =
        |kind| cases.clone().filter(|case| case.fault.as_ref().is_some_and(|it| it.0 == kind)).count();
    let [failures, errors, skipped] = [Fault::Failure, Fault::Error, Fault::Skipped].map(count);
    format!("tests=\"{}\" failures=\"{failures}\" errors=\"{errors}\" skipped=\"{skipped}\"", cases.count())
}

/// `text` as the value of an attribute. XML 1.0 has no way to write most control characters.
fn escaped(text: &str) -> String {
    let mut xml = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => xml += &format!("&#{};", c as u32),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => xml.push(char::REPLACEMENT_CHARACTER),
            _ => xml.push(c),
        }
    }
    xml
}
