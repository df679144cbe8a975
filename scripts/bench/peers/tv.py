"""Total-variation denoising with scikit-image and PyProximal.

tv.py image IMAGE                               writes the noisy picture
tv.py check IMAGE WEIGHT DUAL X                 reports how far X is from the optimal objective
tv.py PEER IMAGE WEIGHT DUAL ACCURACY SECONDS   times a peer, for at most about SECONDS a call

DUAL is any dual point. Its value, computed here, is a lower bound on the optimal objective.
"""

import math
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pylops
import pyproximal
import skimage.data
import skimage.restoration
import timing

Image = Any
NOISE = 0.1
MOST_GROWTH = 6  # of the iteration count, from one trial to the next


def objective(x: Image, image: Image, weight: float) -> float:
    down, across = np.diff(x, axis=0, append=x[-1:]), np.diff(x, axis=1, append=x[:, -1:])
    return float(np.sum((x - image) ** 2) / 2 + weight * np.sum(np.hypot(down, across)))


def lower_bound(dual: Image, image: Image, weight: float) -> float:
    field = dual.reshape(2, *image.shape)
    down, across = field / np.maximum(1, np.hypot(*field) / weight)
    divergence = np.diff(down[:-1], axis=0, prepend=0, append=0)
    divergence += np.diff(across[:, :-1], axis=1, prepend=0, append=0)
    return float(-np.sum(divergence * (image + divergence / 2)))


def chambolle(image: Image, weight: float, iterations: int) -> Image:
    return skimage.restoration.denoise_tv_chambolle(image, weight, eps=0, max_num_iter=iterations)


def fast_gradient(image: Image, weight: float, iterations: int) -> Image:
    return pyproximal.TV(image.shape, weight, iterations, rtol=0).prox(image.ravel(), 1)


def primal_dual(image: Image, weight: float, iterations: int) -> Image:
    step = 1 / (1 + np.arange(iterations) / 4)  # shrinks as ours does
    return pyproximal.optimization.primaldual.PrimalDual(
        pyproximal.L2(b=image.ravel()),
        pyproximal.L21(2, weight),
        pylops.Gradient(image.shape, kind="forward"),
        image.ravel(),
        tau=step,
        mu=1 / (8 * step),
        niter=iterations,
    )


PEERS = {"chambolle": chambolle, "fast_gradient": fast_gradient, "primal_dual": primal_dual}


@dataclass(frozen=True)
class Trial:
    iterations: int
    seconds: float
    error: float


def predict(first: Trial, second: Trial, accuracy: float) -> float:
    """The iterations that reach the accuracy, if the error is a power of their number."""
    rate = math.log(first.error / second.error) / math.log(second.iterations / first.iterations)
    growth = math.log(second.error / accuracy) / max(rate, 0.1)
    return 1.03 * second.iterations * math.exp(min(growth, math.log(MOST_GROWTH)))


def shortest_trial(attempt: Callable[[int], Trial], accuracy: float, budget: float) -> Trial:
    """The shortest call found to reach the accuracy, or else one that uses up the budget."""
    earlier, last = attempt(2), attempt(8)
    while last.error > accuracy and last.seconds < 0.8 * budget:
        affordable = last.iterations * budget / last.seconds
        iterations = math.ceil(min(predict(earlier, last, accuracy), affordable))
        earlier, last = last, attempt(iterations)
    while last.error <= accuracy < earlier.error:
        fewer = math.ceil(predict(earlier, last, accuracy))
        if fewer > 0.9 * last.iterations or (shorter := attempt(fewer)).error > accuracy:
            break
        last = shorter
    return last


def compare(task: str, image: Image, weight: float, dual: Image, rest: list[str]) -> None:
    bound = lower_bound(dual, image, weight)

    def error_of(x: Image) -> float:
        return objective(x.reshape(image.shape), image, weight) / bound - 1

    def attempt(iterations: int) -> Trial:
        start = time.perf_counter()
        x = PEERS[task](image, weight, iterations)
        return Trial(iterations, time.perf_counter() - start, error_of(x))

    if task == "check":
        timing.report(error=error_of(np.load(rest[0])))
    else:
        trial = shortest_trial(attempt, float(rest[0]), float(rest[1]))
        timing.report(seconds=trial.seconds, iterations=trial.iterations, error=trial.error)


def main(task: str, image_path: str, *rest: str) -> None:
    if task == "image":
        picture = skimage.data.camera() / 255
        np.save(image_path, picture + NOISE * np.random.default_rng(1).normal(size=picture.shape))
    else:
        compare(task, np.load(image_path), float(rest[0]), np.load(rest[1]), list(rest[2:]))


if __name__ == "__main__":
    main(*sys.argv[1:])
