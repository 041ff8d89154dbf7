"""Measurements. Run all of them with `python -m benchmarks`, or one with `python -m benchmarks.NAME`."""
