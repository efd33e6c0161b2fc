//! The local HTTP API: a thin driver of a [`Station`](limbus_station::Station).
//!
//! `docs/api.md` is its manual, and `openapi.json` describes every route.

mod application;
mod body;
mod config;
mod desk;
mod enrollments;
mod error;
mod failure;
mod guard;
mod origin;
mod photos;
mod room;
mod routes;
mod server;
mod staff;
mod stop;
mod stored;
mod streams;
mod token;
mod uploads;
mod view;

pub use config::Config;
pub use error::ServeError;
pub use origin::WebOrigin;
pub use server::Server;
pub use token::Token;
