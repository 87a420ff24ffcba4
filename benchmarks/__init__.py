"""Measurements of speed, robustness and error rates. Run each as `python -m benchmarks.NAME`."""
