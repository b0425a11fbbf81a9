"""The structured solver: an interior point method in the multipliers alone.

For given multipliers the beams and the noise follow in closed form (`lagrangian`), so Newton's
method (`newton`) works on one unknown per constraint, however many variables there are. The dual
function bounds the gain from above at every iteration, so the solver stops on a proven gap.
"""

import numpy as np
from scipy.linalg.blas import dsyrk

from fran.arrays import Real
from fran.solvers import lagrangian, newton
from fran.solvers.canonical import Canonicalizer, Program
from fran.step import HopelessStepError, Solution, Step, StepError, quantization_power

_MAX_ITERATIONS = 60
_VIOLATION = 1e-9
T = dict(blend=1e-2, s0=1.0, aim=0.4, res=0.1, cut=0.02)
STATS = [0, 0, 0]


class StructuredSolver:
    """Solves the steps of one problem and goal, each from the multipliers of the last.

    Args:
        gap: stop when no solution can have a gain higher by this much.
        looseness: or higher by this share of the gain itself.
    """

    def __init__(self, gap: float = 1e-6, looseness: float = 0.0) -> None:
        self.gap = gap
        self.looseness = looseness
        self.newton_iterations = 0
        self._canonical: Canonicalizer | None = None
        self._multipliers: Real | None = None

    def __call__(self, step: Step) -> Solution:
        first = self._canonical is None
        if self._canonical is None:
            self._canonical = Canonicalizer(step.problem, step.goal)
        program = self._canonical(step)
        if first:
            self._layout = self._canonical.layout
            self._work = lagrangian.workspace(self._layout, program)
        lagrangian.prepare(self._layout, program, self._work)
        STATS[0] += 1
        try:
            gain = self._solve(program, self._multipliers)
        except HopelessStepError:
            raise
        except StepError:
            if self._multipliers is None:
                raise
            gain = self._solve(program, None)
        noise = quantization_power(step, self._work.growth)
        return Solution(self._work.coefficients.copy(), noise, gain)

    def _solve(self, program: Program, warm: Real | None) -> float:
        layout, work = self._layout, self._work
        values, coupling, scale = work.values, program.coupling, program.scale
        rows = len(values)
        multipliers = 1 / (rows * scale) if warm is None else warm + T["blend"] * self._last / (rows * scale)
        multipliers /= coupling[0] @ multipliers
        lagrangian.minimize(layout, program, multipliers, work)
        room, slack = np.empty(rows), None

        for _ in range(_MAX_ITERATIONS):
            gain, bound, violation = newton.assess(values, coupling, scale, multipliers, room)
            if not np.isfinite(gain + bound):
                break
            if bound < -2:
                raise HopelessStepError("the dual bound is below any useful gain")
            if violation <= _VIOLATION and bound - gain <= max(self.gap, self.looseness * abs(gain)):
                self._multipliers, self._last = multipliers, min(abs(gain), 1)
                return gain
            goal = max(self.gap, self.looseness * abs(bound))
            if slack is None:
                mu = T["s0"] * max(multipliers @ np.abs(room), goal) / rows
                slack = np.maximum(room, mu / multipliers)
                error = 0.0
            least_mu = max(T["aim"] * goal, T["res"] * error, T["cut"] * (multipliers @ slack)) / rows

            self.newton_iterations += 1
            STATS[1] += 1
            lagrangian.differentiate(layout, program, work)
            schur = dsyrk(1.0, work.sensitivity.T).T
            for correct in (True, False):
                move, next_slack, shift, mu, length, slope = newton.newton_step(
                    schur.copy(), values, coupling, multipliers, slack, least_mu, correct
                )
                if slope > 0:
                    break
            before = newton.merit(values, shift, multipliers, mu)
            for _ in range(20):
                trial = multipliers + length * move
                STATS[2] += 1
                lagrangian.minimize(layout, program, trial, work)
                if newton.merit(values, shift, trial, mu) >= before + 1e-4 * length * slope - 1e-2 * mu:
                    break
                length /= 2
            else:
                break
            multipliers, slack = trial, next_slack
            error = multipliers @ np.abs(values + shift + slack)
        raise StepError("the interior point method did not converge")
