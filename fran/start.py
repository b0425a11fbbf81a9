"""Starting points that meet the power and fronthaul limits."""

import numpy as np

from fran.arrays import Real
from fran.beamspace import file_directions
from fran.design import Design
from fran.problem import Point, Problem
from fran.rzfb import unit_norm
from fran.signals import as_real, signal_of

T = dict(imp=0.1, rot=0, span=4, load=0.9, w=0, pw=0.9)


def fresh_start(problem: Problem, index: int = 0) -> Point:
    """Start number ``index``. The first is the same for every seed; the others are random."""
    network, space = problem.network, problem.space
    files, subfiles, rrhs = network.held.shape
    directions = file_directions(network, space.rzfb)[:, None]
    if index:
        rng = np.random.default_rng([problem.options.seed, index])
        directions = directions * rng.exponential(size=(files, subfiles, *directions.shape[2:4], 1))
    beams = unit_norm(directions.sum(3)) * network.held[..., None]
    # Earlier subfiles are decoded through the later ones, so they need more power.
    beams = beams * 2 ** (-min(1, T["span"] / subfiles) * np.arange(subfiles) / 2)[:, None, None]
    beams = beams.reshape(-1, 1, rrhs, network.antennas)
    if space.components == 1:
        columns = np.array([1, 1j])[None]
    else:
        n = np.arange(files * subfiles)
        turn = [0 * n, n % 2 / 2, n * 0.618, n // subfiles * 0.618][T["rot"]]
        if index: turn = rng.random(len(n))
        columns = np.exp(1j * np.pi * turn)[:, None] * np.array([1, T["imp"] * 1j])
    coefficients = space.project(as_real(beams * columns[..., None, None]))
    if space.tied:
        coefficients = space.pattern[None]
    noise = np.zeros((rrhs, network.antennas))
    return _fit(problem, Point(problem, coefficients, noise), fill=True)


def start_from(problem: Problem, design: Design) -> Point:
    """The nearest point to ``design`` that this scheme can form within its limits."""
    coefficients = problem.space.project(signal_of(design.beams_for(problem.network)))
    noise = np.zeros_like(design.quantization_power)
    noise[problem.limited] = np.maximum(design.quantization_power[problem.limited], problem.floor)
    point = Point(problem, coefficients, noise)
    uneven = problem.space.tied and len(np.unique(noise[problem.limited])) > 1
    if problem.within_limits(point) and not uneven:
        return point
    return _fit(problem, point, fill=False)


def scaled(problem: Problem, point: Point, share: float | Real) -> Point:
    """``point`` with each RRH's power times ``share``. Fronthaul loads do not rise."""
    share = np.broadcast_to(share, problem.network.rrhs)
    noise = point.quantization_power * share[:, None]
    # The paper's x = 0 is a fixed point of its iteration, so stay a little above the floor.
    noise[problem.limited] = np.maximum(noise[problem.limited], 1.01 * problem.floor)
    return Point(problem, point.coefficients * np.sqrt(share)[problem.space.rrh], noise)


def _fit(problem: Problem, point: Point, fill: bool) -> Point:
    """Add the noise that the fronthaul needs, then scale down (or up, to ``fill``) to the budget."""
    noise = point.quantization_power.copy()
    if len(problem.limited):
        needed = np.maximum(noise[problem.limited], _noise_level(problem, point)[:, None])
        noise[problem.limited] = needed.max() if problem.space.tied else needed
    point = Point(problem, point.coefficients, noise)
    budget = np.full(problem.network.rrhs, T["pw"] * problem.power)
    budget[problem.limited] -= T["pw"] * 1.01 * problem.floor * problem.network.antennas
    share = budget.clip(0) / np.where(point.rrh_power > 0, point.rrh_power, 1)
    share = share if fill else share.clip(max=1)
    return scaled(problem, point, share[point.rrh_power > 0].min() if problem.space.tied else share)


def _noise_level(problem: Problem, point: Point) -> Real:
    """The noise power, alike on all its antennas, that nearly fills each limited link."""
    strengths = np.linalg.eigvalsh(point.sent_signal @ point.sent_signal.mT).clip(0)
    # A link that carries nothing still needs some noise, or its load is undefined.
    strengths[:, -1] = np.maximum(strengths[:, -1], 1e-12 * max(point.rrh_power.max(), 1e-100))
    target = 2 * T["load"] * problem.capacity
    level = strengths[:, -1:] / np.expm1(min(target, 14))
    least = level
    # The load is convex in ln q, so Newton's method climbs to the root from below.
    for _ in range(8):
        excess = np.log1p(strengths / level).sum(1, keepdims=True) - target
        slope = (strengths / (strengths + level)).sum(1, keepdims=True)
        level = np.maximum(level * np.exp(excess / slope), least)
    return level[:, 0]
