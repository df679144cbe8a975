"""Replays a sequence of programs through one OSQP solver: qp_warm.py FILE.

Reports its own mean solve time, at the loosest tolerance whose every objective is that of the
answer in the file. Both answers must be feasible.
"""

import statistics
import sys
from typing import Any

import numpy as np
import osqp
import scipy.io
import scipy.sparse
import timing

ACCURACY = 1e-5
TOLERANCES = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)


def is_accurate(data: dict[str, Any], tick: int, x: Any) -> bool:
    objectives = []
    for point in (data["x"][tick], x):
        image = data["A"] @ point
        violation = max((data["lower"][tick] - image).max(), (image - data["upper"][tick]).max())
        if violation > ACCURACY * max(1, np.abs(image).max()):
            return False
        objectives.append(point @ (data["P"] @ point) / 2 + data["q"][tick] @ point)
    return bool(abs(objectives[0] - objectives[1]) <= ACCURACY * max(1, abs(objectives[0])))


def replay(data: dict[str, Any], tol: float) -> float | None:
    q, lower, upper = (np.ascontiguousarray(data[name]) for name in ("q", "lower", "upper"))
    hessian, rows = (scipy.sparse.csc_matrix(data[name]) for name in "PA")
    solver = osqp.OSQP()
    solver.setup(hessian, q[0], rows, lower[0], upper[0], eps_abs=tol, eps_rel=tol, verbose=False)
    times, answers = [], []
    for tick in range(len(q)):
        solver.update(q=q[tick], l=lower[tick], u=upper[tick])
        result = solver.solve(raise_error=False)
        times.append(result.info.solve_time)
        answers.append(result.x.copy())
    accurate = all(is_accurate(data, tick, x) for tick, x in enumerate(answers))
    return statistics.mean(times[1:]) if accurate else None


def main(path: str) -> None:
    data = scipy.io.loadmat(path)
    for tol in TOLERANCES:
        seconds = replay(data, tol)
        if seconds is not None:
            timing.report(seconds=seconds, tol=tol)
            return
    sys.exit("OSQP's answers differ from those in the file at every tolerance")


if __name__ == "__main__":
    main(*sys.argv[1:])
