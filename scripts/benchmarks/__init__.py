"""The parts of benchmark.py. Each yields a row of headings, then rows of measurements."""
