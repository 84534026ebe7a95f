"""Which of a mount's properties matter to the force that it passes on?"""

import math

import uqdyn


def transmissibility(stiffness: float, mass: float, damping_ratio: float) -> float:
    """Of a machine that runs at 50 Hz."""
    ratio = 2 * math.pi * 50 / math.sqrt(stiffness / mass)
    return math.hypot(1, 2 * damping_ratio * ratio) / math.hypot(1 - ratio**2, 2 * damping_ratio * ratio)


chaos = uqdyn.chaos(
    transmissibility,
    {
        "stiffness": {"law": "lognormal", "mean": 4e5, "cov": 0.1},
        "mass": {"law": "uniform", "lower": 90, "upper": 110},
        "damping_ratio": {"law": "uniform", "lower": 0.03, "upper": 0.08},
    },
)
print(chaos)
