"""Times Example 4.2 of Shehu, Dong, Liu and Yao, written as a loop over NumPy arrays."""

import numpy as np
import timing

A, B = np.array([8.0, 5.0, 10.0]), np.array([7.0, 6.0, 4.0])
START = np.array([-100.0, 20.0, 1000.0])
STEP, RELAXATION, INERTIA, ANCHOR_SCALE, RADIUS = 0.2, 0.5, 0.0, 1 / 25, 0.005


def count_updates() -> int:
    previous, x, k = START, START, 0
    while np.linalg.norm(x) > RADIUS:
        k += 1
        weight = ANCHOR_SCALE / k
        y = weight * START + (1 - weight) * x + INERTIA * (x - previous)
        b = y / (1 + STEP * B)
        a = (2 * b - y) / (1 + STEP * A)
        previous, x = x, y + RELAXATION * (a - b)
    return k


if __name__ == "__main__":
    timed = timing.measure(count_updates)
    timing.report(seconds=timed.seconds, updates=timed.result)
