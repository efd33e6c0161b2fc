//! Speaks what the screen says, through the system's voice.

use std::io::Write;
use std::process::{Child, Stdio};
use std::time::Duration;

use egui::Context;

use crate::look::Look;
use crate::system::{self, Speaker};

const POLL: Duration = Duration::from_millis(200);

pub(crate) struct Voice {
    speaker: Option<Speaker>,
    pub(super) muted: bool,
    /// What was last begun: the screen's own words, and the newest guidance.
    said: [String; 2],
    speaking: Option<Child>,
}

impl Voice {
    pub(crate) fn new(speaker: Option<Speaker>) -> Self {
        Self { speaker, muted: false, said: Default::default(), speaking: None }
    }

    pub(super) fn exists(&self) -> bool {
        self.speaker.is_some()
    }

    /// A new screen cuts in. Guidance waits for the sentence to end, and only the newest is then spoken.
    pub(super) fn follow(&mut self, ctx: &Context, script: [String; 2]) {
        let [screen, guidance] = if self.muted { Default::default() } else { script };
        self.speaking.take_if(|child| !matches!(child.try_wait(), Ok(None)));
        if screen != self.said[0] {
            self.say(ctx, &screen);
            self.said = [screen, String::new()];
        } else if guidance != self.said[1] && self.speaking.is_none() {
            self.say(ctx, &guidance);
            self.said[1] = guidance;
        }
        if self.speaking.is_some() {
            ctx.request_repaint_after(POLL);
        }
    }

    /// A kiosk that cannot speak still shows all, so a failure here stops nothing.
    fn say(&mut self, ctx: &Context, text: &str) {
        self.hush();
        let Some([program, arguments @ ..]) = self.speaker.as_deref().filter(|_| !text.is_empty()) else { return };
        let mut command = system::windowless(program);
        command.args(arguments).arg(ctx.language().tag());
        self.speaking = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok();
        if let Some(mut pipe) = self.speaking.as_mut().and_then(|child| child.stdin.take()) {
            _ = writeln!(pipe, "{}", text.replace('\n', " "));
        }
    }

    fn hush(&mut self) {
        if let Some(mut child) = self.speaking.take() {
            _ = child.kill();
            _ = child.wait();
        }
    }
}

impl Drop for Voice {
    fn drop(&mut self) {
        self.hush();
    }
}
