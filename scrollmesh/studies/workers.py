"""Solves many cases at once, on this machine's cores or on a Dask cluster."""

from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor, as_completed
from contextlib import ExitStack
from typing import Self

from scrollmesh._version import __version__
from scrollmesh.case import Case
from scrollmesh.case.text.wording import show
from scrollmesh.errors import InputError, JobError
from scrollmesh.studies.prediction import Attempt, attempt

# Fewer points than this are done before a process could start.
_WORTH_A_POOL = {"chamber": 10, "semi-empirical": 1000}
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Workers:
    """A pool of processes, or a Dask cluster, that solves cases. Use it in a `with` block.

    The processes start only when there is enough work for them.
    """

    def __init__(self, cores: int | None = None, scheduler: str | None = None) -> None:
        import loky

        if cores is not None and cores < 1:
            raise InputError("--cores must be at least 1. Leave it out to use all of them.")
        self._cores = min(cores or loky.cpu_count(), loky.cpu_count())
        self._scheduler, self._cleanup = scheduler, ExitStack()
        self._executor: Executor | None = None

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._executor = self._connect(self._scheduler)
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def solve(self, cases: Sequence[Case], *, rough: bool = False) -> Iterator[tuple[int, Attempt]]:
        """Solve the cases, and yield each one's index and result in the order that they finish.

        A case that fails gives an `Attempt` with the error's message. With `rough`, the chamber
        model takes coarser steps, for speed.
        """
        todo = list(enumerate(cases))
        if self._executor is None:
            work = sum(1 / _WORTH_A_POOL[case.study.model] for case in cases)
            # Always solve the first case here, to compile the model and tabulate the fluid once.
            here = 1 if self._cores > 1 and work >= 1 else len(todo)
            for index, case in todo[:here]:
                yield index, attempt(case, rough=rough)
            todo = todo[here:]
            if not todo:
                return
            self._executor = self._start_pool()
        try:
            jobs = {self._executor.submit(attempt, case, rough=rough): k for k, case in todo}
            for job in as_completed(jobs):
                yield jobs[job], job.result()
        except BrokenExecutor:
            raise JobError(
                "A worker process died, perhaps for lack of memory. Try again with fewer --cores."
            ) from None

    def _start_pool(self) -> Executor:
        # Unlike multiprocessing, loky does not run the user's script again in each process.
        """Start a local process for each allowed core. They end with the `with` block."""
        import loky

        # The timeout ends the workers of a parent that was killed.
        pool = loky.ProcessPoolExecutor(self._cores, timeout=20, env=_ONE_THREAD)
        self._cleanup.callback(pool.shutdown, kill_workers=True)
        executor: Executor = pool
        return executor

    def _connect(self, address: str) -> Executor:
        """Connect to a Dask scheduler, and check that its workers have this scrollmesh version."""
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install distributed") from None
        try:
            client = Client(address, timeout=10, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(
                f"--scheduler: no Dask scheduler answers at {show(address)}. Give the address "
                "that `dask scheduler` printed."
            ) from None
        self._cleanup.callback(client.close)
        try:
            versions = set(client.run(_version).values())
        except ImportError:
            versions = {"none"}
        if others := versions - {__version__}:
            raise JobError(
                f"The cluster's workers need scrollmesh {__version__}, and one has {others.pop()}."
            )
        executor: Executor = client.get_executor(pure=False)
        return executor


def _version() -> str:
    """The version of scrollmesh in the process that runs this, such as a cluster's worker."""
    return __version__
