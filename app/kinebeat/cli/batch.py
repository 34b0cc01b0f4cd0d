"""One job for each of many files, on all cores."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from kinebeat.api.notices import collected_notices
from kinebeat.cli.terminal import BAD_INPUT, complain, progress_bar, warn
from kinebeat.model.errors import describe

_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_MAX_WORKERS = 61
"""The most that Windows can wait for."""

Outcome = tuple[bool, str, list[str]]
"""Whether the job succeeded, its line or its error, and its notices."""


def run_batch(job: Callable[..., str], arguments: Mapping[Path, tuple[Any, ...]]) -> int:
    """Print each job's line as it ends. A bad file is reported, and the others go on."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers, others = min(cores, len(arguments), _MAX_WORKERS), set(multiprocessing.active_children())
    failures = 0
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        try:
            with _worker_surroundings():
                files = {pool.submit(_attempt, job, each): file for file, each in arguments.items()}
            finished = as_completed(files)
            for done in range(len(files)):
                with progress_bar() as progress:
                    progress(done / len(files), f"{done} of {len(files)} files")
                    future = next(finished)
                failures += not _report(files[future], future)
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            raise
    return BAD_INPUT if failures else 0


def _attempt(job: Callable[..., str], arguments: tuple[Any, ...]) -> Outcome:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with collected_notices() as notices:
            return True, job(*arguments), notices
    except Exception as error:
        return False, describe(error), []


def _report(file: Path, future: Future[Outcome]) -> bool:
    try:
        succeeded, line, notices = future.result()
    except BrokenProcessPool:
        succeeded, line, notices = False, "not done: a worker was stopped, perhaps for lack of memory.", []
    for notice in notices:
        warn(notice)
    if succeeded:
        print(line, flush=True)
    else:
        complain(line if file.name in line else f"{file.name}: {line}")
    return succeeded


@contextmanager
def _worker_surroundings() -> Iterator[None]:
    """Workers started inside inherit one maths thread each, and leave Ctrl+C to this process."""
    unset = [name for name in _THREAD_LIMITS if name not in os.environ]
    os.environ.update(dict.fromkeys(unset, "1"))
    in_main = threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN) if in_main else None
    try:
        yield
    finally:
        if in_main:
            signal.signal(signal.SIGINT, handler)
        for name in unset:
            del os.environ[name]
