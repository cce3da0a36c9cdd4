"""Times signwise and its peers on the same data. Run `python -m benchmarks`."""
