"""Generates large multi-threaded control programs whose only errors are the planted ones."""
