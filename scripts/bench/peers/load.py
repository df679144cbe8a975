"""Writes a large file, and times NumPy or SciPy loading it: load.py CASE FILE ENTRIES.

What they loaded goes to ENTRIES, as records of a row, a column and a value.
"""

import sys

import numpy as np
import scipy
import scipy.io
import scipy.sparse
import timing

TABLE_SHAPE = (100_000, 50)
SPARSE_SIDE, SPARSE_ENTRIES = 500_000, 5_000_000
RECORD = np.dtype([("row", "<i4"), ("column", "<i4"), ("value", "<f8")])


def write_table(path: str) -> None:
    table = np.random.default_rng(1).standard_normal(TABLE_SHAPE)
    np.savetxt(path, table, fmt="%.17g", delimiter=",")


def write_market(path: str, order: str) -> None:
    rng = np.random.default_rng(1)
    places = rng.choice(SPARSE_SIDE**2, SPARSE_ENTRIES, replace=False)
    if order != "shuffled":
        places.sort()
    slow, fast = np.divmod(places, SPARSE_SIDE)
    indices = (fast, slow) if order == "by_columns" else (slow, fast)
    values = rng.standard_normal(SPARSE_ENTRIES)
    scipy.io.mmwrite(path, scipy.sparse.coo_array((values, indices), (SPARSE_SIDE, SPARSE_SIDE)))


def main(case: str, path: str, entries_path: str) -> None:
    if case == "table":
        write_table(path)
        loaded = timing.measure(lambda: np.loadtxt(path, delimiter=","))
        timing.report(peer=f"NumPy {np.__version__}")
    else:
        write_market(path, case)
        loaded = timing.measure(lambda: scipy.io.mmread(path))
        timing.report(peer=f"SciPy {scipy.__version__}")
    timing.report(seconds=loaded.seconds, cpu_seconds=loaded.cpu_seconds)
    entries = scipy.sparse.coo_array(loaded.result)
    np.rec.fromarrays([entries.row, entries.col, entries.data], dtype=RECORD).tofile(entries_path)


if __name__ == "__main__":
    main(*sys.argv[1:])
