import fcntl
import os
import subprocess
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

# Tests run side by side, so no library may take every core or spin while it waits.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OMPI_MCA_mpi_yield_when_idle", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# Hypothesis also draws constants from our modules, as far as they are imported. Its examples would
# then depend on which files a worker had run before.
if hasattr(providers, "_local_constants"):
    providers._get_local_constants = lambda: providers._local_constants


# Where `.ci/run` puts the two versions. Elsewhere, any one OpenFOAM stands in for the current one.
PLACES = {"v2412": os.environ.get("SCROLLMESH_OPENFOAM"), "v1912": "/usr"}
# The one test of `make test` that runs the solver.
SHORT_SOLVER_RUN = "test_manual.py::test_the_tutorial_reaches_the_comparison_report"


@cache
def installed(version):
    # Not above, where numpy would load before its threads are limited.
    from scrollmesh import InputError, JobError
    from scrollmesh.solver_coupling.openfoam.run.installation import find_openfoam

    try:
        found = find_openfoam(path=PLACES[version])
    except (InputError, JobError):
        return None
    is_wanted = found.version == version or not (version == "v1912" or os.environ.get("CI"))
    return found if is_wanted else None


@pytest.fixture(scope="session")
def installation():
    """The OpenFOAM of a version, or else a skip."""

    def find(version):
        if installed(version) is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"No OpenFOAM {version} found")
        return installed(version)

    return find


@pytest.fixture(scope="session")
def current_openfoam(installation):
    """Also for Allrun, which takes the one on PATH."""
    with pytest.MonkeyPatch.context() as patch:
        for name, value in installation("v2412").environment.items():
            if name.startswith(("WM_", "FOAM_")) or name in ("PATH", "LD_LIBRARY_PATH"):
                patch.setenv(name, value)
        yield


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    slow = set(Path(__file__).with_name("slow.txt").read_text(encoding="utf-8").splitlines())
    for item in items:
        name = item.nodeid.removeprefix("tests/").partition("[")[0]
        needs_openfoam = item.get_closest_marker("openfoam")
        if name in slow or (needs_openfoam and name != SHORT_SOLVER_RUN):
            item.add_marker(pytest.mark.slow)
        if needs_openfoam:
            item.fixturenames.insert(0, "current_openfoam")


@pytest.fixture(autouse=True)
def share_cores(request, tmp_path_factory, worker_id):
    """A rank that shares its core with another test makes the solver up to eight times slower."""
    base = tmp_path_factory.getbasetemp()
    base = base if worker_id == "master" else base.parent
    is_alone = request.node.get_closest_marker("two_ranks")
    with (base / "cores.lock").open("a") as cores:
        # The queue keeps later tests from overtaking one that waits.
        with (base / "queue.lock").open("a") as queue:
            fcntl.flock(queue, fcntl.LOCK_EX)
            fcntl.flock(cores, fcntl.LOCK_EX if is_alone else fcntl.LOCK_SH)
        yield
        # A child process may still hold the file open.
        fcntl.flock(cores, fcntl.LOCK_UN)


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Fluid tables are built afresh, and the user's cache is left alone."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SCROLLMESH_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def openfoam(installation):
    """Run one of OpenFOAM's programs in a case, and return what it printed."""

    def run(case, *command, version="v2412"):
        environment = installation(version).environment | {"PWD": str(case)}
        done = subprocess.run(command, cwd=case, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
        return done.stdout

    return run
