"""Run a notebook with papermill, on the Python that is running now."""

from pathlib import Path
from typing import Any

import nbformat
import papermill
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager


class ThisPython(AsyncKernelManager):
    """With no folders to search, ``python3`` is this interpreter, not a kernel of the user's."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        # Recent kernels each print a warning if their traffic is not encrypted.
        if self.has_trait("transport_encryption") and zmq.has("curve"):
            self.transport_encryption = "auto"

    async def shutdown_kernel(self, now: bool = False, restart: bool = False) -> None:  # type: ignore[override]
        # The default interrupts first, and a kernel still tidying up prints that as an error.
        await self.request_shutdown()
        await self.finish_shutdown()


def run_notebook(source: Path, folder: Path, **parameters: Any) -> None:
    """Execute ``source`` in ``folder``, and write it there under its name."""
    # Papermill would read braces in a path as a template, and its cwd= is not safe in threads.
    notebook = papermill.execute_notebook(
        nbformat.read(source, as_version=4),
        None,
        parameters,
        progress_bar=False,
        start_timeout=300,
        kernel_manager_class=ThisPython,
        resources={"metadata": {"path": str(folder)}},
    )
    notebook.metadata.pop("papermill")
    for cell in notebook.cells:
        if "injected-parameters" in cell.metadata.get("tags", ()):
            cell.metadata["tags"].append("remove-cell")  # from a book, not from the notebook
    nbformat.write(notebook, folder / source.name)
