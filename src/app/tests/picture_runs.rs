//! Runs that start from a picture.
