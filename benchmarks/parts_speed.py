"""The chamber model's CPU time with no valves, holes or motor, and with all of them.

Usage: python benchmarks/parts_speed.py

The first is beside the first release's, so run it in a git clone. Exits with 1 if a target is
missed. The losses are timed apart, since they now wait until they are read.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from cfd_cost import ROOT, extract_release

MOST_SLOWER, MOST_SECONDS = 1.2, 1.0
EVERY_PART = {
    "machine.tip_gap": "5 um",
    "port.valve": {"kind": "reed", "mass": "0.4 g", "stiffness": "2 N/mm", "stop": "2 mm"},
    "bypass": {"wrap_angle": "480 deg", "diameter": "2 mm"},
    "motor.slip": 0.03,
    "chamber.journal_friction": 0.005,
    "chamber.oldham_friction": 0.05,
}
# Each repeat has another height, so that the geometry is tabulated again.
TIMER = """
import json, statistics, sys, time, scrollmesh
name, changes, times = sys.argv[1], json.loads(sys.argv[2]), []
for k in range(8):
    case = scrollmesh.load_example(name, changes | {"machine.height": 0.028 + 1e-5 * k})
    start = time.process_time()
    result = scrollmesh.solve_chamber(case)
    solved = time.process_time()
    result.losses.port
    times.append((solved - start, time.process_time() - start))
print(json.dumps([statistics.median(each) for each in zip(*times[1:])]))
"""


def seconds(source: Path, name: str, changes: dict) -> list[float]:
    """The median solve, without and with its losses."""
    environment = os.environ | {"PYTHONPATH": str(source), "OMP_NUM_THREADS": "1"}
    command = [sys.executable, "-P", "-c", TIMER, name, json.dumps(changes)]
    return json.loads(subprocess.check_output(command, env=environment))


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        before = seconds(extract_release(Path(folder)), "sanden-compressor", {})[1]
    plain = seconds(ROOT, "sanden-compressor", {})
    every = seconds(ROOT, "injection-compressor", EVERY_PART)
    print(f"No parts, first release: {before:.3f} s with its losses")
    for label, (solve, whole) in (("No parts", plain), ("Every part", every)):
        print(f"{label}: {solve:.3f} s, or {whole:.3f} s with its losses")
    print(f"With no parts, the solve takes {plain[0] / before:.2f} of the release's time")
    return int(plain[0] > MOST_SLOWER * before or every[0] > MOST_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
