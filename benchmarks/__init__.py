"""Speed against stated baselines: ``python -m benchmarks``."""
