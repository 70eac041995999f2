//! The session, which threads both environments through phrases.
