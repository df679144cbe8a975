"""Times PyProximal on a LASSO: splitting.py METHOD STEP WEIGHT ITERATIONS D.npy b.npy x.npy."""

import sys
from typing import Any

import numpy as np
import pylops
import pyproximal
import timing
from pyproximal.optimization.primal import DouglasRachfordSplitting, ProximalGradient


def solve(method: str, step: float, weight: float, iterations: int, matrix: Any, b: Any) -> Any:
    penalty, start = pyproximal.L1(sigma=weight), np.zeros(matrix.shape[1])
    operator = pylops.MatrixMult(matrix)
    if method == "fista":
        operator.explicit = False  # or it would form a Gram matrix that a gradient never uses
        fit = pyproximal.L2(Op=operator, b=b)
        return ProximalGradient(
            fit, penalty, start, tau=step, niter=iterations, acceleration="fista"
        )
    fit = pyproximal.L2(Op=operator, b=b, densesolver="factorize")
    return DouglasRachfordSplitting(fit, penalty, start, tau=step, niter=iterations)[0]


def main(method: str, step: str, weight: str, iterations: str, *paths: str) -> None:
    matrix, b = np.load(paths[0]), np.load(paths[1]).ravel()
    timed = timing.measure(
        lambda: solve(method, float(step), float(weight), int(iterations), matrix, b), repeats=3
    )
    np.save(paths[2], timed.result)
    timing.report(seconds=timed.seconds)


if __name__ == "__main__":
    main(*sys.argv[1:])
