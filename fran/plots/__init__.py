"""Figures. `fran.plots.style` holds the look that they all share."""
