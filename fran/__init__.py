"""Structured beamforming for content-centric fog radio access networks.

The names below are the public interface. They load on first use, so that ``fran --help`` and
worker processes do not wait for libraries that they never call.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

_HOMES = {
    "Certificate": "fran.certificate",
    "Design": "fran.design",
    "InputError": "fran.checks",
    "Network": "fran.network",
    "Options": "fran.options",
    "Result": "fran.result",
    "Scenario": "fran.scenario",
    "Score": "fran.scoring",
    "Status": "fran.result",
    "certify": "fran.certificate",
    "import_channels": "fran.files",
    "load_design": "fran.files",
    "load_network": "fran.files",
    "rate_upper_bound": "fran.certificate",
    "save_network": "fran.files",
    "score": "fran.scoring",
    "solve": "fran.solving",
    "sweep": "fran.sweeps",
}
__all__ = list(_HOMES)

if TYPE_CHECKING:
    from fran.certificate import Certificate as Certificate
    from fran.certificate import certify as certify
    from fran.certificate import rate_upper_bound as rate_upper_bound
    from fran.checks import InputError as InputError
    from fran.design import Design as Design
    from fran.files import import_channels as import_channels
    from fran.files import load_design as load_design
    from fran.files import load_network as load_network
    from fran.files import save_network as save_network
    from fran.network import Network as Network
    from fran.options import Options as Options
    from fran.result import Result as Result
    from fran.result import Status as Status
    from fran.scenario import Scenario as Scenario
    from fran.scoring import Score as Score
    from fran.scoring import score as score
    from fran.solving import solve as solve
    from fran.sweeps import sweep as sweep


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'fran' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
