"""Times threadproof and Frama-C Eva, and prints the benchmark table."""
