"""Times the NumPy prototype that comes with the measurements, on ten steel curves.

Usage: update.py FOLDER. It prints the CPU time of the fits and the band, and the band's mean width.
"""

import importlib
import json
import sys
import time

import numpy as np


def main() -> None:
    sys.path.insert(0, sys.argv[1])
    prototype = importlib.import_module("prototype")
    modes, hz, levels = importlib.import_module("score").load("steel-cantilever")
    start = time.process_time()
    fits = np.array([prototype.fit(modes, hz, specimen) for specimen in levels[:10]])
    lower, upper, *_ = prototype.band(modes, hz, [0], levels[:10], fits)
    cpu_s = time.process_time() - start
    print(json.dumps({"cpu_s": cpu_s, "width_db": float(np.mean(upper - lower))}))


if __name__ == "__main__":
    main()
