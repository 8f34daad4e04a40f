"""The members of a family as independent jobs for any ``concurrent.futures.Executor``."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, TypeVar

from ousym.algebra.balls import FLINT_LOCK
from ousym.config import limits
from ousym.errors import InputError
from ousym.progress import progress
from ousym.spectral.solution import Solution

if TYPE_CHECKING:
    from concurrent.futures import Executor

Job = TypeVar("Job")
T = TypeVar("T")

#: Tells this interpreter from one on another machine that has the same process number.
_INTERPRETER = os.urandom(16)


def run_all(task: Callable[[Job], T], jobs: Sequence[Job], executor: Executor | None) -> list[T]:
    """The result of the task for each job, in order. Workers get the caller's limits."""
    if executor is None:
        return [task(job) for job in progress(jobs, "family", len(jobs))]
    if not hasattr(executor, "submit"):
        raise InputError(
            f"executor is a {type(executor).__name__}. Give a concurrent.futures.Executor, such "
            "as ProcessPoolExecutor() or a Dask client's get_executor()."
        )
    futures = [executor.submit(_run, task, job, _process(), asdict(limits)) for job in jobs]
    try:
        return [future.result() for future in progress(futures, "family", len(futures))]
    finally:
        for future in futures:
            future.cancel()


def expanded(solution: Solution) -> Solution:
    """The solution with its polynomial in x computed, where the limits allow."""
    if solution.fits("x", limits.terms):
        solution.polynomial("x")
    return solution


def _process() -> tuple[bytes, int]:
    return _INTERPRETER, os.getpid()


def _run(task: Callable[[Job], T], job: Job, caller: object, sizes: dict[str, int]) -> T:
    if caller == _process():
        # A thread shares the caller's limits. If it set them too, it might restore them too late.
        sizes = {}
    with FLINT_LOCK, limits(**sizes):
        return task(job)
