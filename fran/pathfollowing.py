"""The one path-following loop behind Algorithms 1 and 2, their variants and their searches."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from fran.problem import Point, Problem
from fran.result import Status
from fran.solvers.structured import StructuredSolver
from fran.step import Goal, HopelessStepError, Solution, Step, StepError, convex_step, value

T = dict(patience=5, loose=0.3, off=3, gap=1e-5, frac=1.0)


@dataclass
class Path:
    """The accepted iterates towards one goal: the last, and the exact value of each, in nats."""

    point: Point
    values: list[float]
    status: Status = Status.ITERATION_LIMIT
    fallback_steps: int = 0
    steps: int = field(default=0)


def _reference() -> Callable[[Step], Solution]:
    # cvxpy takes a second to import, and most runs never need it.
    from fran.solvers.reference import ReferenceSolver

    return ReferenceSolver()


def follow(problem, goal, start, search=False):
    options = problem.options
    tight = options.method == "tight"
    solver = _reference() if options.solver == "cvxpy" else StructuredSolver(*((T["gap"], T["loose"]) if tight else ()))
    allowed = {"margin": problem.within_budget, "rate": problem.within_limits, "ee": problem.feasible}[goal]
    path = Path(start, [value(problem, goal, start)])
    previous, streak = start, 0
    patience = T["patience"] if tight else 1
    while len(path.values) <= options.max_iterations:
        point, best = path.point, path.values[-1]
        anchor = _extrapolated(problem, point, previous, streak / (streak + T["off"])) if streak else point
        step = convex_step(problem, goal, anchor, best)
        path.steps += 1
        try:
            solution = solver(step)
            candidate = Point(problem, solution.coefficients, solution.quantization_power)
        except StepError:
            candidate = None
        if candidate is None or not allowed(candidate) or value(problem, goal, candidate) <= best:
            if streak:
                streak = 0
                continue
            path.status = Status.SOLVER_FAILURE if candidate is None or not allowed(candidate) else Status.CONVERGED
            break
        previous, path.point, streak = point, candidate, streak + tight
        path.values.append(value(problem, goal, candidate))
        if search and problem.feasible(candidate) or len(path.values) > patience and path.values[-1] < path.values[-1 - patience] * (1 + options.tolerance * T["frac"]):
            path.status = Status.CONVERGED
            break
    return path


def _extrapolated(problem: Problem, point: Point, previous: Point, share: float) -> Point:
    """Carry on along the last move: the beams linearly, and the noise powers geometrically."""
    coefficients = point.coefficients + share * (point.coefficients - previous.coefficients)
    ratio = (point.quantization_power + 1e-300) / (previous.quantization_power + 1e-300)
    return Point(problem, coefficients, point.quantization_power * ratio**share)
