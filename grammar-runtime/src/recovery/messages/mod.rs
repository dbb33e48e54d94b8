//! Builds the `Error` for a syntax error: its message, its labels and its expected tokens.

pub(super) mod diagnosis;
pub(super) mod expected;
pub(super) mod hooks;
pub(super) mod unexpected;

pub(super) use hooks::MESSAGE_HOOKS;
pub(super) use unexpected::MessageHooks;
