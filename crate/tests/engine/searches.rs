//! Path modes, and the searches under their limits.
