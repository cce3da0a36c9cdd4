"""From a table to tests and back: evidence columns, families and blocks, the Polars namespace."""
