//! Regular expressions under the step budget.
