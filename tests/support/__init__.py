"""What tests and benchmarks share: real processes, and data."""
