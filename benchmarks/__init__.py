"""Speed, as ratios measured in one run: `make bench`, or `python -m benchmarks NAME...` for some of it."""
