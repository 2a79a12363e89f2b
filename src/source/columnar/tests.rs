//! Tests on files that pyarrow wrote.
