//! The member of staff that a request names.

use axum::http::StatusCode;
use limbus_station::{Denial, Operator, Role};
use serde::Deserialize;

use crate::config::Config;
use crate::failure::Failure;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Credentials {
    name: String,
    pin: Option<String>,
}

pub(crate) fn is_listed(config: &Config) -> Result<bool, Failure> {
    config.operators.as_ref().map_or(Ok(false), |it| it.list().map(|list| !list.is_empty()).map_err(Failure::internal))
}

pub(crate) fn pin_required(whose: &str) -> Failure {
    Failure::new(
        StatusCode::FORBIDDEN,
        "pin_required",
        format!("this office requires `{whose}`, with `name` and `pin`"),
    )
}

impl Credentials {
    /// Blocks. An office that lists nobody takes an operator's name on the client's word, and never a supervisor's.
    pub(crate) fn admit(&self, config: &Config, role: Role) -> Result<Operator, Failure> {
        if role == Role::Operator && !is_listed(config)? {
            return Operator::stated(&self.name).map_err(|refusal| Failure::refused(refusal, config.language));
        }
        let Some((operators, pin)) = config.operators.as_ref().zip(self.pin.as_ref()) else {
            return Err(pin_required(if role == Role::Operator { "operator" } else { "supervisor" }));
        };
        operators.admit(&self.name, pin, role).map_err(|denial| {
            let code = match denial {
                Denial::WrongPin => "wrong_pin",
                Denial::Locked { .. } => "locked",
                Denial::NotSupervisor => "not_supervisor",
                fault => return Failure::internal(fault),
            };
            Failure::new(StatusCode::FORBIDDEN, code, denial.text(config.language))
        })
    }
}
