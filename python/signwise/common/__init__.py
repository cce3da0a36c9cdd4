"""What every folder shares: checks of arguments, array types, messages, unstable Polars calls."""
