//! A terminal explorer for program analysis.

