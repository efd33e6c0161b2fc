//! Sends a camera what its profile lists.

use std::collections::BTreeMap;

use crate::control::{Command, Control};
use crate::error::Fault;
use crate::stream::Stream;

/// A value switches off the automatic that would lock it, unless the profile wants that automatic on.
pub(super) fn set_controls(stream: &mut dyn Stream, controls: &BTreeMap<Control, i32>) -> Result<(), Fault> {
    for (&control, &value) in controls {
        let explain = |cause: &str| format!("refuses {} = {value} ({cause}); correct its profile", control.key());
        let mut overridden = false;
        if let Some((automatic, off)) = control.automatic() {
            overridden = controls.get(&automatic).is_some_and(|&wanted| wanted != off);
            if !overridden && stream.get(automatic).is_some_and(|found| found.value != off) {
                stream.set(automatic, off).map_err(|fault| fault.or_explain(explain))?;
            }
        }
        // Drivers bend a value into range without a word.
        let outcome = match stream.get(control) {
            Some(limits) if !(limits.min..=limits.max).contains(&value) => {
                Err(Fault::failed(format!("it runs from {} to {}", limits.min, limits.max)))
            }
            _ => stream.set(control, value),
        };
        match outcome {
            Err(Fault::Other(_)) if overridden => {
                tracing::warn!("{} has no effect while the profile keeps its automatic on", control.key());
            }
            outcome => outcome.map_err(|fault| fault.or_explain(explain))?,
        }
    }
    Ok(())
}

pub(super) fn send(stream: &mut dyn Stream, command: &Command) -> Result<(), Fault> {
    let Command { unit, selector, .. } = command;
    let explain = |cause: &str| {
        format!("refuses the emitter command for unit {unit}, selector {selector} ({cause}); correct its profile")
    };
    stream.send(command).map_err(|fault| fault.or_explain(explain))
}

pub(super) fn send_all(stream: &mut dyn Stream, commands: &[Command]) -> Result<(), Fault> {
    commands.iter().try_for_each(|command| send(stream, command))
}
