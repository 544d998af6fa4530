//! A headless Chromium, driven by its DevTools protocol over a pair of pipes.

use super::night::{Running, eventually};
use crate::support::Scratch;
use crate::tools::tool;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, PipeReader, PipeWriter, Write, pipe};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::Command;

const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
    --disable-component-update --disable-sync --disable-dev-shm-usage --remote-debugging-pipe \
    --window-size=1280,800";

pub struct Browser {
    requests: PipeWriter,
    answers: BufReader<PipeReader>,
    session: Option<Value>,
    calls: u64,
    /// Exceptions, dialogs, and requests for anything but the page.
    mishaps: Vec<Value>,
    _process: Running,
    _profile: Scratch,
}

impl Browser {
    pub fn open(page: &Path) -> Self {
        let profile = Scratch::new();
        let ((its_requests, requests), (answers, its_answers)) = (pipe().unwrap(), pipe().unwrap());
        let mut command = Command::new("sh");
        // The protocol's descriptors are 3 and 4.
        command.args(["-c", r#"exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1"#, "sh"]).arg(tool("chromium"));
        command.args(FLAGS.split(' ')).arg(format!("--user-data-dir={}", profile.root().display()));
        // SAFETY: `geteuid` takes nothing and cannot fail. Chromium's sandbox refuses to run as root.
        command.args((unsafe { libc::geteuid() } == 0).then_some("--no-sandbox"));
        let _process =
            Running::start(command.env("HOME", profile.root()).stdin(its_requests).stdout(its_answers));
        drop(command);
        let (answers, mishaps) = (BufReader::new(answers), Vec::new());
        let mut browser =
            Self { requests, answers, session: None, calls: 0, mishaps, _process, _profile: profile };
        let target = browser.call("Target.createTarget", json!({ "url": "about:blank" }))["targetId"].take();
        let mut attached =
            browser.call("Target.attachToTarget", json!({ "targetId": target, "flatten": true }));
        browser.session = Some(attached["sessionId"].take());
        for domain in ["Page", "Runtime", "Network", "Log"] {
            browser.call(&format!("{domain}.enable"), json!({}));
        }
        let encode = |&byte: &u8| if byte == b'/' { "/".into() } else { format!("%{byte:02X}") };
        let path: String = page.as_os_str().as_bytes().iter().map(encode).collect();
        browser.call("Page.navigate", json!({ "url": format!("file://{path}") }));
        let is_loaded = "location.protocol === 'file:' && document.readyState === 'complete'";
        eventually("the page", || (browser.eval(is_loaded) == true).then_some(()));
        browser
    }

    #[track_caller]
    fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut request = json!({ "id": self.calls, "method": method, "params": params });
        self.session.iter().for_each(|session| request["sessionId"] = session.clone());
        write!(self.requests, "{request}\0").unwrap();
        loop {
            let mut bytes = Vec::new();
            self.answers.read_until(0, &mut bytes).unwrap();
            assert_eq!(bytes.pop(), Some(0), "Chromium has ended");
            let mut message: Value = serde_json::from_slice(&bytes).unwrap();
            match message["method"].as_str() {
                None => {
                    assert!(message["error"].is_null(), "{request}: {message}");
                    return message["result"].take();
                }
                Some("Page.javascriptDialogOpening") => panic!("{message}"),
                Some("Network.requestWillBeSent") if message["params"]["type"] == "Document" => {}
                Some("Network.requestWillBeSent" | "Runtime.exceptionThrown" | "Log.entryAdded") => {
                    self.mishaps.push(message)
                }
                Some(_) => {}
            }
        }
    }

    /// The value of a JavaScript expression. The page must have behaved so far.
    #[track_caller]
    pub fn eval(&mut self, expression: &str) -> Value {
        let params = json!({ "expression": expression, "returnByValue": true, "awaitPromise": true });
        let mut answer = self.call("Runtime.evaluate", params);
        assert!(answer["exceptionDetails"].is_null(), "{expression}: {answer}");
        assert!(self.mishaps.is_empty(), "{:#?}", self.mishaps);
        answer["result"]["value"].take()
    }

    #[track_caller]
    pub fn texts(&mut self, selector: &str) -> Vec<String> {
        let expression =
            format!("[...document.querySelectorAll({})].map((it) => it.textContent)", json!(selector));
        serde_json::from_value(self.eval(&expression)).unwrap()
    }

    /// Clicks, with the mouse, on the element of `selector` whose text is `text`.
    #[track_caller]
    pub fn click(&mut self, selector: &str, text: &str) {
        let (selector, text) = (json!(selector), json!(text));
        let found =
            format!("[...document.querySelectorAll({selector})].find((it) => it.textContent === {text})");
        let area = self.eval(&format!("{found}.getBoundingClientRect().toJSON()"));
        let middle = |from: &str, to: &str| (area[from].as_f64().unwrap() + area[to].as_f64().unwrap()) / 2.0;
        let (x, y) = (middle("left", "right"), middle("top", "bottom"));
        for kind in ["mousePressed", "mouseReleased"] {
            self.call(
                "Input.dispatchMouseEvent",
                json!({ "type": kind, "x": x, "y": y, "button": "left", "clickCount": 1 }),
            );
        }
    }

    /// Runs `script`, and waits until the page has followed the change of its address.
    pub fn navigate(&mut self, script: &str) {
        self.eval(&format!(
            "new Promise((done) => {{ addEventListener('hashchange', () => done(), {{ once: true }}); {script}; }})"
        ));
    }

    /// Opens a task, or `task/property`.
    pub fn visit(&mut self, address: &str) {
        self.navigate(&format!("location.hash = {}", json!(address)));
    }

    #[track_caller]
    pub fn shows(&mut self, selector: &str, text: &str) {
        let texts = self.texts(selector);
        assert!(texts.iter().any(|it| it.contains(text)), "no {text:?} in {texts:#?}");
    }

    pub fn search(&mut self, text: &str) {
        self.eval("document.querySelector('#search').select(), document.querySelector('#search').focus()");
        self.call("Input.insertText", json!({ "text": text }));
    }
}

impl Drop for Browser {
    /// Chromium's helper processes write to the profile until it has closed them.
    fn drop(&mut self) {
        if write!(self.requests, "{}\0", json!({ "id": 0, "method": "Browser.close" })).is_ok() {
            drop(std::io::copy(&mut self.answers, &mut std::io::sink()));
        }
    }
}
