//! The solver against published results and exact solutions.
