//! The controls and containers that every screen is made of.

mod button;
mod checks;
mod dialog;
mod input;
mod keypad;
mod layout;
mod notice;
mod receipt;
mod text;
mod zoom;

pub(crate) use self::button::{Button, focus_ring, fresh_key, paint_key};
#[cfg(test)]
pub(crate) use self::checks::unit_key;
pub(crate) use self::checks::{check_list, check_rows};
pub(crate) use self::dialog::{Answer, ask, dialog, dialog_buttons};
pub(crate) use self::input::{checkbox, choice, field, segments};
pub(crate) use self::keypad::keypad;
pub(crate) use self::layout::{Cut, card, card_at, centered, centered_row, column, fact, inside, is_tall, muted, row};
pub(crate) use self::layout::{lower, with_least_room};
pub(crate) use self::notice::{Banner, badge, byte_size, emblem, empty_state, status_line, working};
pub(crate) use self::receipt::receipt_qr;
pub(crate) use self::text::paragraph;
pub(crate) use self::zoom::Zoom;
