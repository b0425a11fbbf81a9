"""Run tasks on the workers of a Dask scheduler."""

import sys
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import closing, contextmanager, suppress

from tqdm import tqdm

from fran.checks import InputError
from fran.sweeps.outcome import Outcome, describe
from fran.sweeps.task import RELEASE, Task, compile_solver, run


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
        self._executor = self._client.get_executor(pure=False)

    def warm_up(self) -> None:
        """Wait for a worker, and let it compile for all that share its disk and processor model."""
        if not self._client.nthreads():
            tqdm.write("Waiting for workers to join the scheduler", file=sys.stderr)
        with suppress(self.death):
            self._executor.submit(compile_solver).result()

    def submit(self, task: Task) -> Future[Outcome]:
        return self._executor.submit(run, task, RELEASE)

    def recover(self) -> None:
        """Nothing to do: Dask replaces its own workers."""

    def close(self) -> None:
        self._client.close()


@contextmanager
def cluster_pool(address: str) -> Iterator[ClusterPool]:
    """The workers of the scheduler at ``address``, which is left running."""
    with closing(ClusterPool(address)) as pool:
        try:
            pool.warm_up()
            yield pool
        except (CancelledError, OSError):
            raise InputError(f"the Dask scheduler at {address!r} went away") from None
        except (ImportError, AttributeError, RuntimeError) as error:
            # A task's own errors become rows, so these come from unpacking it.
            raise InputError(
                f"the cluster cannot run a solve ({describe(error)}); "
                f"its scheduler and workers need {RELEASE}"
            ) from None
