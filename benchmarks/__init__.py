"""Speed against peers and targets (`python -m benchmarks`), and long studies of error bars."""
