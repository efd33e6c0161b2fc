//! The local HTTP API: a thin driver of a [`Station`](limbus_station::Station).
//!
//! `docs/api.md` is its manual, and `openapi.json` describes every route.

mod body;
mod desk;
mod enrollments;
mod failure;
mod guard;
mod photos;
mod routes;
mod server;
mod streams;
mod token;
mod uploads;
mod view;

pub use guard::WebOrigin;
pub use server::{Config, ServeError, Server};
pub use token::Token;
