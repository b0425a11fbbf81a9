"""Make nbval compare every text that a notebook shows or glues, and nothing else."""

import pytest

# nbval skips pictures, but does not know them under the prefix that glue gives them.
# Standard error carries progress bars, and `notebooks.py` does not store it.
NOT_COMPARED = ("application/papermill.record/image/png", "stderr")


def pytest_collectstart(collector: pytest.Collector) -> None:
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += NOT_COMPARED
