//! Drives the whole window through its AccessKit labels, over a real station and a real store.

mod cameras;
mod desk;
mod documents;
mod driver;
mod head_turn;
mod kiosk;
mod office;
mod pages;
mod public;
mod sources;
mod store;
mod text;
