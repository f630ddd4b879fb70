//! Nothing is lost without a question.
