"""Many solves at once: grids of settings, worker processes, clusters and the store."""

from fran.sweeps.sweeping import sweep

__all__ = ["sweep"]
