"""Times OSQP or SCS on a program, set-up included: qp.py SOLVER FILE TOLERANCE LIMIT ANSWER."""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import osqp
import scipy.io
import scipy.sparse
import scs
import timing

INFINITE, MAX_ITERATIONS = 1e19, 10**9
REPEATED_BELOW = 0.5  # seconds


def read(path: str) -> tuple[Any, ...]:
    """P's upper triangle, q, and the rows of A that have a bound, with those bounds."""
    data = scipy.io.loadmat(path)
    q, lower, upper = (data[name].astype(float).ravel() for name in "qlu")
    lower[lower <= -INFINITE], upper[upper >= INFINITE] = -np.inf, np.inf
    bounded = np.isfinite(lower) | np.isfinite(upper)
    hessian = scipy.sparse.csc_matrix(scipy.sparse.triu(data["P"]), dtype=float)
    rows = scipy.sparse.csr_matrix(data["A"], dtype=float)[bounded]
    return hessian, q, rows.tocsc(), lower[bounded], upper[bounded]


def prepare_osqp(path: str, tol: float, limit: float) -> Callable[[], Any]:
    program = read(path)
    settings = {"eps_abs": tol, "eps_rel": tol, "time_limit": limit, "max_iter": MAX_ITERATIONS}

    def solve() -> Any:
        solver = osqp.OSQP()
        solver.setup(*program, polishing=True, verbose=False, **settings)
        return solver.solve(raise_error=False).x

    return solve


def prepare_scs(path: str, tol: float, limit: float) -> Callable[[], Any]:
    hessian, q, rows, lower, upper = read(path)
    equal = lower == upper
    above, below = ~equal & np.isfinite(upper), ~equal & np.isfinite(lower)
    stacked = scipy.sparse.vstack([rows[equal], rows[above], -rows[below]], format="csc")
    bounds = np.concatenate([upper[equal], upper[above], -lower[below]])
    data = {"P": hessian, "A": stacked, "b": bounds, "c": q}
    cone = {"z": int(equal.sum()), "l": int(above.sum() + below.sum())}
    settings = {"eps_abs": tol, "eps_rel": tol, "time_limit_secs": limit}
    return lambda: scs.solve(data, cone, max_iters=MAX_ITERATIONS, verbose=False, **settings)["x"]


def main(name: str, path: str, tol: str, limit: str, answer: str) -> None:
    solve = {"OSQP": prepare_osqp, "SCS": prepare_scs}[name](path, float(tol), float(limit))
    start = time.perf_counter()
    x = solve()
    seconds = time.perf_counter() - start
    timing.report(seconds=timing.measure(solve, 3).seconds if seconds < REPEATED_BELOW else seconds)
    np.save(answer, np.asarray(x, dtype=float))


if __name__ == "__main__":
    main(*sys.argv[1:])
