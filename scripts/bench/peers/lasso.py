"""Times scikit-learn, celer and skglm to a relative gap: lasso.py MATRIX TARGET GAP WEIGHT...

Each gets the matrix by columns, and the loosest tolerance found to reach the gap. The answer of
NAME for the i-th weight goes to NAME_i.npy beside MATRIX. A solve that takes twice as long as the
best so far, or LIMIT seconds, is stopped, and that time is reported as a lower bound.
"""

import multiprocessing
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import celer
import numpy as np
import scipy.io
import scipy.sparse
import skglm
import sklearn
import sklearn.linear_model
import timing

LIMIT = 8.0
ITERATIONS = 1_000_000


@dataclass(frozen=True)
class Problem:
    matrix: Any
    target: Any
    weight: float

    @property
    def alpha(self) -> float:
        """The peers average the squares over the rows."""
        return self.weight / len(self.target)

    def relative_gap(self, x: Any) -> float:
        """Guides the search for a tolerance. The Lua side checks the answers."""
        residual = self.target - self.matrix @ x
        objective = residual @ residual / 2 + self.weight * np.abs(x).sum()
        y = min(1, self.weight / np.abs(self.matrix.T @ residual).max()) * residual
        return float((objective - self.target @ y + y @ y / 2) / objective)


Solver = Callable[[Problem, float], Any]


def solve_sklearn(p: Problem, tol: float, gram: bool = False) -> Any:
    model = sklearn.linear_model.Lasso(
        p.alpha, fit_intercept=False, tol=tol, max_iter=ITERATIONS, copy_X=False, precompute=gram
    )
    return model.fit(p.matrix, p.target, check_input=False).coef_


def solve_sklearn_by_gram(p: Problem, tol: float) -> Any:
    return solve_sklearn(p, tol, gram=True)


def solve_celer(p: Problem, tol: float) -> Any:
    model = celer.Lasso(p.alpha, fit_intercept=False, tol=tol, max_iter=1000)
    return model.fit(p.matrix, p.target).coef_


def solve_skglm(p: Problem, tol: float) -> Any:
    """Its tolerance is on the gradient, so it is scaled by the weight."""
    model = skglm.Lasso(p.alpha, fit_intercept=False, tol=tol * p.alpha, max_iter=1000)
    return model.fit(p.matrix, p.target).coef_


def search(solve: Solver, problem: Problem, gap: float, parent: Connection) -> None:
    """Tightens the tolerance until the gap is reached. Sends None around each trial solve."""
    tol = 100 * gap
    while True:
        parent.send(None)
        start = time.perf_counter()
        x = solve(problem, tol)
        seconds = time.perf_counter() - start
        parent.send(None)
        reached = problem.relative_gap(x)
        if reached <= gap:
            break
        tol *= min(0.5, max(0.01, gap / reached))
    if seconds < 0.3:
        seconds = min(seconds, timing.measure(lambda: solve(problem, tol), 3).seconds)
    parent.send((seconds, x))


def attempt(solve: Solver, problem: Problem, gap: float, limit: float) -> tuple[float, Any]:
    """The seconds and the answer, or the limit and None. Only a process can be stopped in C."""
    here, there = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(
        target=search, args=(solve, problem, gap, there)
    )
    child.start()
    there.close()
    while (outcome := here.recv()) is None:
        if not here.poll(limit):
            outcome = (limit, None)
            break
        here.recv()
    child.kill()
    child.join()
    return outcome[0], outcome[1]


def compare(problem: Problem, gap: float, row: int, folder: Path) -> None:
    solvers: dict[str, list[Solver]] = {
        "skglm": [solve_skglm],
        "celer": [solve_celer],
        "sklearn": [solve_sklearn],
    }
    if problem.matrix.shape[0] > problem.matrix.shape[1]:
        solvers["sklearn"].append(solve_sklearn_by_gram)
    limit = LIMIT
    for name, variants in solvers.items():
        outcomes = [attempt(solve, problem, gap, limit) for solve in variants]
        seconds, x = min(outcomes, key=lambda outcome: outcome[0])
        key = f"{name}_{row}"
        timing.report(**{key: seconds, f"{key}_finished": int(x is not None)})
        if x is not None:
            np.save(folder / f"{key}.npy", x)
        limit = min(limit, 2 * seconds + 0.1)


def load_by_columns(path: str) -> Any:
    if path.endswith(".mtx"):
        return scipy.sparse.csc_matrix(scipy.io.mmread(path))
    return np.asfortranarray(np.load(path))


def main(matrix_path: str, target_path: str, gap: str, *weights: str) -> None:
    warnings.simplefilter("ignore")
    sklearn.set_config(assume_finite=True)
    matrix, target = load_by_columns(matrix_path), np.load(target_path).ravel()
    largest = np.abs(matrix.T @ target).max()
    for solve in (solve_skglm, solve_celer, solve_sklearn):  # compiles and imports
        solve(Problem(matrix, target, largest / 2), 1e-6)
    for row, weight in enumerate(weights, 1):
        compare(Problem(matrix, target, float(weight)), float(gap), row, Path(matrix_path).parent)
    names = ("scikit-learn", "celer", "skglm")
    timing.report(versions=", ".join(f"{name} {version(name)}" for name in names))


if __name__ == "__main__":
    main(*sys.argv[1:])
