"""One realisation of the stand-in building in OpenSees, with the fastest solver settings found.

Usage: opensees_building.py [gravity]
"""

import itertools
import json
import math
import sys
import time

import numpy as np
import openseespy.opensees as ops

YOUNG, SHEAR, DENSITY = 30e9, 12.5e9, 2500.0
BAYS, BAY_LENGTHS, DIVISIONS, SLAB = (3, 2), (2.75, 2.1), 6, 0.25
LEVELS = (0.0, 0.29, 0.58, 0.98, 1.38, 1.78, 2.07, 2.36)
BACKBONE = (10.5e3, 4.5e-4, 22e3, 3.075e-3, 24.5e3, 3.0625e-2)
STEP, STEPS = 0.002, 1500
ROOF_AXES, COLUMN_AXES = 1, 2
GRAVITY = 9.80665


def ground() -> np.ndarray:
    times, k = STEP * np.arange(STEPS + 2), np.arange(1, 101)[:, None]
    sines = np.sin(2 * np.pi * (k / 2 * times + k * k * (math.sqrt(5) - 1) / 2 % 1)) / np.hypot(1, k / 20)
    return np.minimum(times / 0.5, 1) ** 2 * np.exp(-2 * np.maximum(times - 2, 0)) * sines.sum(0)


def rectangle(b: float, h: float) -> np.ndarray:
    """Area, torsion constant, and second moments about local y and z."""
    long, short = max(b, h), min(b, h)
    torsion = long * short**3 * (1 / 3 - 0.21 * short / long * (1 - (short / long) ** 4 / 12))
    return np.array([b * h, torsion, b * h**3 / 12, h * b**3 / 12])


class Building:
    def __init__(self) -> None:
        self.masses: dict[int, np.ndarray] = {}
        self.twins: dict[int, tuple[int, tuple[int, ...]]] = {}
        self.elements = itertools.count(1)

    def node(self, *position: float) -> int:
        tag = len(self.masses) + 1
        ops.node(tag, *position)
        self.masses[tag] = np.zeros(6)
        return tag

    def hinge(self, joint: int, free: tuple[int, ...], is_support: bool = False) -> int:
        twin = self.node(*ops.nodeCoord(joint))
        self.twins[twin] = (joint, free)
        if is_support:
            ops.fix(twin, *(int(dof not in free) for dof in range(1, 7)))
        else:
            ops.equalDOF(joint, twin, *(dof for dof in range(1, 7) if dof not in free))
        springs = ("-mat", *[1] * len(free), "-dir", *free, "-doRayleigh", 1)
        ops.element("zeroLength", next(self.elements), joint, twin, *springs)
        return twin

    def member(self, ends: list[int], section: np.ndarray, mass: float, axes: int) -> None:
        ops.element("elasticBeamColumn", next(self.elements), *ends, section[0], YOUNG, SHEAR, *section[1:], axes)
        length = math.dist(*map(ops.nodeCoord, ends))
        for end, dof in itertools.product(ends, range(1, 7)):
            joint, free = self.twins.get(end, (end, ()))
            self.masses[end if dof in free else joint][dof - 1] += mass * (length / 2 if dof < 4 else length**3 / 24)

    def roof(self) -> np.ndarray:
        cells, spacing = np.multiply(BAYS, DIVISIONS), np.divide(BAY_LENGTHS, DIVISIONS)
        xs, ys = (spacing[axis] * np.arange(cells[axis] + 1) for axis in (0, 1))
        nodes = np.array([[self.node(x, y, LEVELS[-1]) for y in ys] for x in xs])
        for across, lines in ((1, nodes.T), (0, nodes)):
            for index, line in enumerate(lines.tolist()):
                width = spacing[across] / (2 if index % cells[across] == 0 else 1)
                strip = rectangle(width, SLAB)
                strip[1] = width * SLAB**3 / 6
                beam = rectangle(0.15, 0.40) * (index % DIVISIONS == 0)
                for k in range(len(line) - 1):
                    ends = [
                        self.hinge(line[at], (4 + across,)) if beam[0] and at % DIVISIONS == 0 else line[at]
                        for at in (k, k + 1)
                    ]
                    self.member(ends, strip + beam, DENSITY * (strip[0] / 2 + beam[0]), ROOF_AXES)
        return nodes

    def column(self, top: int, on_edge: tuple[bool, bool]) -> None:
        sizes = {(True, True): (0.15, 0.15), (True, False): (0.5, 0.15), (False, True): (0.15, 0.5)}
        section = rectangle(*sizes.get(on_edge, (0.15, 0.25)))
        foot, *inner = (self.node(*ops.nodeCoord(top)[:2], z) for z in LEVELS[:-1])
        ops.fix(foot, *[1] * 6)
        for ends in itertools.pairwise([self.hinge(foot, (4, 5), is_support=True), *inner, self.hinge(top, (4, 5))]):
            self.member(list(ends), section, DENSITY * section[0], COLUMN_AXES)


def start_analysis() -> None:
    ops.wipeAnalysis()
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("SparseSYM")
    ops.test("NormDispIncr", 1e-8, 200)
    ops.algorithm("KrylovNewton", "-iterate", "noTangent")


def put_on_weight(building: Building) -> None:
    ops.timeSeries("Linear", 2)
    ops.pattern("Plain", 2, 2)
    for node, masses in building.masses.items():
        ops.load(node, 0.0, 0.0, -GRAVITY * masses[2], 0.0, 0.0, 0.0)
    start_analysis()
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    if ops.analyze(10):
        raise RuntimeError("the building does not carry its weight")
    ops.loadConst("-time", 0.0)


def main() -> None:
    has_gravity = sys.argv[1:] == ["gravity"]
    geometry = "PDelta" if has_gravity else "Linear"
    start = time.process_time()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf(geometry, ROOF_AXES, 0, 0, 1)
    ops.geomTransf(geometry, COLUMN_AXES, 1, 0, 0)
    ops.uniaxialMaterial("Hysteretic", 1, *BACKBONE, *(-value for value in BACKBONE), 1.0, 1.0, 0.0, 0.0, 0.3)
    building = Building()
    roof = building.roof()
    for i, j in np.ndindex(BAYS[0] + 1, BAYS[1] + 1):
        building.column(int(roof[i * DIVISIONS, j * DIVISIONS]), (i % BAYS[0] == 0, j % BAYS[1] == 0))
    for node, masses in building.masses.items():
        ops.mass(node, *masses)
    if has_gravity:
        put_on_weight(building)

    ops.rayleigh(3.0, 0.0, 2.5e-4, 0.0)
    ops.timeSeries("Path", 1, "-dt", STEP, "-values", *ground())
    ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
    start_analysis()
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    peak = 0.0
    for step in range(STEPS):
        if ops.analyze(1, STEP):
            raise RuntimeError(f"step {step + 1} did not converge")
        peak = max(peak, abs(ops.nodeDisp(int(roof[0, DIVISIONS]), 1)))
    print(json.dumps({"cpu_s": time.process_time() - start, "roof_peak": peak}))


if __name__ == "__main__":
    main()
