//! What a change costs, and what it leaves behind.
