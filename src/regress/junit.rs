//! `junit.xml`: a suite for each task, with a case for the task and one for each property.

use super::results::{PropertyResult, Results, TaskResult};
use crate::evidence::report::Verdict;
use quick_xml::events::{BytesDecl, Event};
use quick_xml::{ElementWriter, Writer};
use std::io;

type Xml = Writer<Vec<u8>>;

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

pub fn junit(results: &Results) -> Vec<u8> {
    let mut xml = Writer::new_with_indent(Vec::new(), ' ', 2);
    write(&mut xml, results).expect("memory takes any text");
    [xml.into_inner(), b"\n".to_vec()].concat()
}

fn write(xml: &mut Xml, results: &Results) -> io::Result<()> {
    let suites: Vec<Vec<Case>> = results.tasks.iter().map(cases).collect();
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let all = group(xml, "testsuites", "lor regress", results.seconds, suites.iter().flatten());
    all.write_inner_content(|xml| {
        results.tasks.iter().zip(&suites).try_for_each(|(task, cases)| suite(xml, task, cases))
    })?;
    Ok(())
}

fn suite(xml: &mut Xml, task: &TaskResult, cases: &[Case]) -> io::Result<()> {
    group(xml, "testsuite", &task.name, task.seconds.unwrap_or(0.0), cases.iter()).write_inner_content(
        |xml| {
            let status = [("name", "status"), ("value", &task.status.to_string())];
            xml.create_element("properties")
                .write_inner_content(|xml| element(xml, "property", &status).write_empty().map(drop))?;
            for Case { name, seconds, fault } in cases {
                let time = seconds.unwrap_or(0.0).to_string();
                let case =
                    element(xml, "testcase", &[("classname", &task.name), ("name", name), ("time", &time)]);
                match fault {
                    Some((fault, message)) => case.write_inner_content(|xml| {
                        element(xml, fault.tag(), &[("message", message)]).write_empty().map(drop)
                    })?,
                    None => case.write_empty()?,
                };
            }
            Ok(())
        },
    )?;
    Ok(())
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
        let cause = task
            .cause
            .as_ref()
            .or(task.reason.as_ref())
            .map(|cause| format!(": {cause}"))
            .unwrap_or_default();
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
    let step =
        property.sampled_step.or(property.step).map(|step| format!(" at step {step}")).unwrap_or_default();
    let source = property.source.as_ref().map(|source| format!(": {source}")).unwrap_or_default();
    let fault = if property.is_refuted() { Fault::Failure } else { Fault::Skipped };
    let status = if property.missed { property.finding() } else { property.status.clone() };
    Some((fault, format!("{status}{step}{source}")))
}

/// An element with the counts of its `cases`.
fn group<'a, 'b>(
    xml: &'a mut Xml,
    tag: &'static str,
    name: &str,
    seconds: f64,
    cases: impl Iterator<Item = &'b Case<'b>> + Clone,
) -> ElementWriter<'a, Vec<u8>> {
    let count =
        |kind| cases.clone().filter(|case| case.fault.as_ref().is_some_and(|it| it.0 == kind)).count();
    let [failures, errors, skipped] =
        [Fault::Failure, Fault::Error, Fault::Skipped].map(|it| count(it).to_string());
    let (tests, time) = (cases.count().to_string(), seconds.to_string());
    let attributes = [
        ("name", name),
        ("tests", &tests),
        ("failures", &failures),
        ("errors", &errors),
        ("skipped", &skipped),
        ("time", &time),
    ];
    element(xml, tag, &attributes)
}

/// XML 1.0 has no way to write most control characters.
fn element<'a>(
    xml: &'a mut Xml,
    tag: &'static str,
    attributes: &[(&str, &str)],
) -> ElementWriter<'a, Vec<u8>> {
    let is_barred = |c| matches!(c, '\0'..' ' | '\u{fffe}' | '\u{ffff}') && !matches!(c, '\t' | '\n' | '\r');
    attributes.iter().fold(xml.create_element(tag), |element, &(name, value)| {
        element.with_attribute((name, value.replace(is_barred, "\u{fffd}").as_str()))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_keeps_its_line_ends_and_loses_what_xml_cannot_hold() {
        let xml =
            String::from_utf8(junit(&Results::new(vec![TaskResult::unfinished("a\n\"<\u{1b}")]))).unwrap();
        assert!(xml.contains("<testsuite name=\"a&#10;&quot;&lt;\u{fffd}\" tests=\"1\""), "{xml}");
    }
}
