//! How many values cross between JavaScript and Rust in one call.
//!
//! A Node-API call per value costs more than encrypting it. So JavaScript writes a *request*, frames
//! in one byte array, and gets a *reply*, frames in one string that it can slice without copying.
//! `lib/addon/frames.ts` is the other side of both.

pub mod batch;
pub mod field;
pub mod php;
pub mod reply;
pub mod request;
pub mod rows;
