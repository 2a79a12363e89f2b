//! Tests that a table in batches is the table that is read whole.
