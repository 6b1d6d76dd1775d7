"""For tests that watch a solver from outside."""

import subprocess
import time


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_idle(folder):
    return subprocess.run(["flock", "-n", folder / ".running", "true"]).returncode == 0
