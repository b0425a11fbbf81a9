"""Run tasks on the workers of a Dask scheduler."""

import sys
from collections.abc import Sequence
from concurrent.futures import CancelledError, Future
from contextlib import closing

from fran.checks import InputError
from fran.sweeps.outcome import Outcome, describe
from fran.sweeps.task import RELEASE, Task, run
from fran.sweeps.workers import Recorder, run_on


class ClusterPool:
    """The workers of a Dask scheduler, which may come and go during the sweep."""

    # Generous, because a cluster that scales with its queue must see one.
    window = 2000

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "a scheduler needs Dask: install fran's dask extra, or the package 'distributed'"
            ) from None
        self.death: type[Exception] = distributed.KilledWorker
        try:
            self._client = distributed.Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {address!r} ({describe(error)})"
            ) from None
        if not self._client.nthreads():
            print(f"Waiting for workers to join {address}", file=sys.stderr)
        self._executor = self._client.get_executor(pure=False)

    def submit(self, task: Task) -> Future[Outcome]:
        return self._executor.submit(run, task, RELEASE)

    def recover(self) -> None:
        """Nothing to do: Dask replaces its own workers."""

    def close(self) -> None:
        self._client.close()


def run_on_cluster(address: str, tasks: Sequence[Task], record: Recorder) -> None:
    """Run the tasks through the scheduler at ``address``, which is left running."""
    with closing(ClusterPool(address)) as pool:
        try:
            run_on(pool, tasks, record)
        except (CancelledError, OSError):
            raise InputError(f"the Dask scheduler at {address!r} went away") from None
        except (ImportError, AttributeError, RuntimeError) as error:
            # A task's own errors become rows, so these come from unpacking it.
            raise InputError(
                f"the cluster cannot run a solve ({describe(error)}); "
                f"its scheduler and workers need {RELEASE}"
            ) from None
