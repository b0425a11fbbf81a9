"""From a network and options to a result."""

import math
import time
from typing import Any

import numpy as np

from fran.design import Design
from fran.network import Network
from fran.options import Options
from fran.pathfollowing import follow
from fran.problem import Problem
from fran.result import Result, Status
from fran.scoring import check_type, score_transmission
from fran.signals import beams_of
from fran.start import fresh_start


def solve(network: Network, *, warm_start: Design | Result | None = None, **options: Any) -> Result:
    check_type("network", network, Network)
    chosen = Options(**options)
    began = time.perf_counter()
    problem = Problem(network, chosen)
    point = fresh_start(problem)
    search = 0
    if not problem.feasible(point):
        path = follow(problem, "margin" if chosen.method == "paper" else "rate", point, search=True)
        point, search = path.point, len(path.values) - 1
    feasible = problem.feasible(point)
    status, history = Status.NO_FEASIBLE_POINT, []
    if feasible:
        path = follow(problem, chosen.objective, point)
        point, status, history = path.point, path.status, path.values
    return Result(
        network=network,
        options=chosen,
        status=status,
        feasible=feasible,
        design=Design(beams_of(point.signal, network.subfiles), point.quantization_power, network.files),
        score=score_transmission(point, chosen),
        history=np.array(history) / math.log(2),
        search_iterations=search,
        fallback_steps=0,
        alpha=problem.alpha,
        seconds=time.perf_counter() - began,
    )
