//! The example kiosk page in headless Chromium, driven through its DevTools pipe.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use super::client::{Server, until};

/// Chromium listens on descriptor 3 and answers on 4. As root it starts only without its sandbox.
const LAUNCH: &str = r#"
    if [ "$(id -u)" = 0 ]; then set -- --no-sandbox; fi
    exec chromium "$@" --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --user-data-dir=browser --remote-debugging-pipe \
        --host-resolver-rules='MAP * ~NOTFOUND, EXCLUDE 127.0.0.1' 3<&0 4>&1 </dev/null >/dev/null 2>&1"#;

struct Browser {
    child: Child,
    answers: BufReader<ChildStdout>,
    session: Option<Value>,
    calls: u64,
}

impl Browser {
    fn open(server: &Server) -> Self {
        let mut shell = Command::new("sh");
        shell.args(["-c", LAUNCH]).current_dir(server.sandbox.path("")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = shell.spawn().unwrap();
        let mut browser =
            Self { answers: BufReader::new(child.stdout.take().unwrap()), child, session: None, calls: 0 };
        let url = format!("http://{}/kiosk#{}", server.address, server.token);
        let target = browser.call("Target.createTarget", json!({ "url": url }));
        let attached =
            browser.call("Target.attachToTarget", json!({ "targetId": target["targetId"], "flatten": true }));
        browser.session = Some(attached["sessionId"].clone());
        browser
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut message = json!({ "id": self.calls, "method": method, "params": params });
        if let Some(session) = &self.session {
            message["sessionId"] = session.clone();
        }
        write!(self.child.stdin.as_ref().unwrap(), "{message}\0").expect("chromium is on PATH");
        let mut answers =
            (&mut self.answers).split(0).map(|bytes| serde_json::from_slice::<Value>(&bytes.unwrap()).unwrap());
        answers.find(|answer| answer["id"] == self.calls).expect("chromium is on PATH")["result"].clone()
    }

    fn run(&mut self, script: &str) -> Value {
        let expression = format!("{{ const $ = (query) => document.querySelector(query); {script} }}");
        self.call("Runtime.evaluate", json!({ "expression": expression }))["result"]["value"].clone()
    }

    #[track_caller]
    fn wait(&mut self, condition: &str) {
        until(|| (self.run(condition) == true).then_some(()));
    }

    #[track_caller]
    fn click(&mut self, query: &str) {
        self.wait(&format!("$('{query}').checkVisibility() && ($('{query}').click(), true)"));
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Chromium ends, with its helpers, when the pipe closes.
        drop(self.child.stdin.take());
        _ = self.child.wait();
    }
}

#[test]
#[ignore = "needs chromium"]
fn the_kiosk_page_enrolls_in_chromium() {
    const REFERENCE: &str = "<img src=x onerror=alert(1)>";
    let server = Server::start("--kiosk");
    let mut page = Browser::open(&server);
    page.wait("$('#start').onsubmit !== null");
    page.click("#practice");
    page.click("#begin");
    page.wait("$('#preview').naturalWidth > 0 && $('#message').textContent !== ''");
    page.wait("$('#guide').getAttribute('rx') > 0");
    page.run("window.before = true; location.reload()");
    page.wait("!window.before && document.body.dataset.phase !== 'idle'");
    page.click("#cancel");
    page.wait("document.body.dataset.phase === 'idle' && $('#message').textContent === ''");

    page.run(&format!("$('#reference').value = '{REFERENCE}'; $('#practice').checked = true"));
    page.click("#begin");
    page.wait("[...document.querySelectorAll('figure img')].filter((picture) => picture.naturalWidth).length === 3");
    let first = page.run("$('figure:last-child img').src");
    page.click("figure:last-child button");
    page.wait(&format!("$('figure:last-child img').src !== {first}"));
    page.click("#confirm");
    page.wait("document.body.dataset.phase === 'done' && $('#reference').value === '' && !$('figure')");

    let stored = server.sandbox.line("store list --json").exits(0).json_lines();
    assert_eq!((stored.len(), &stored[0]["reference"], &stored[0]["practice"]), (1, &json!(REFERENCE), &json!(true)));
    assert_eq!(
        page.run("$('#message').textContent"),
        format!("Your receipt code is {}", stored[0]["receipt"].as_str().unwrap())
    );
    assert_eq!(page.run("$('#consent').checkVisibility()"), false);
    page.click("#finish");
    page.wait("$('#consent').checkVisibility() && $('#message').textContent === ''");
}
