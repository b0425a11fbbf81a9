"""The benchmark: ``python -m fran.benchmark``."""
