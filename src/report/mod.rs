//! From data to text.
