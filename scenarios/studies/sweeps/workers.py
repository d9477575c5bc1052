"""Where a sweep's runs are played: in this process, in local ones, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager
from itertools import islice
from pickle import PicklingError

from network.errors import InputError
from scenarios.config.document import Document
from scenarios.own_agents import OwnAgents
from scenarios.studies.sweeps.cluster import Pool, cluster
from scenarios.studies.sweeps.design import Job
from scenarios.studies.sweeps.jobs import Row, play_jobs

CHECK_SECONDS = 2  # how long to wait for a result before asking whether the workers are still there


def played(
    document: Document,
    own: OwnAgents,
    jobs: Iterable[Job],
    count: int,
    processes: int | None,
    scheduler: str | None,
) -> Generator[list[Row], None, None]:
    """Batches of rows as they finish. Only a few batches wait at a time, so memory stays flat."""
    queue = iter(jobs)
    if processes is None:
        import loky

        processes = loky.cpu_count()
    if not count or (not scheduler and min(processes, count) == 1):
        yield from (play_jobs(document, own, [job]) for job in queue)
        return
    with cluster(scheduler) if scheduler else _local(min(processes, count)) as pool:
        batch = max(1, min(8, count // (20 * pool.width)))
        waiting: set[Future[list[Row]]] = set()
        while True:
            while len(waiting) < 3 * pool.width and (some := list(islice(queue, batch))):
                waiting.add(pool.executor.submit(play_jobs, document, own, some))
            if not waiting:
                return
            done, waiting = wait(waiting, CHECK_SECONDS, FIRST_COMPLETED)
            if not done:
                pool.check()
            # A lost batch raises, so those that did finish go first.
            yield from (future.result() for future in sorted(done, key=_was_lost))


def _was_lost(future: Future[list[Row]]) -> bool:
    return future.cancelled() or future.exception() is not None


@contextmanager
def _local(processes: int) -> Iterator[Pool]:
    """Fresh processes that, unlike those of `spawn`, do not run the user's script again."""
    import loky

    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    try:
        executor = loky.ProcessPoolExecutor(
            processes, initializer=_follow_parent, initargs=(os.getpid(),), env=one_thread
        )
        try:
            yield Pool(executor, processes)
        finally:
            executor.shutdown(kill_workers=True)  # Whatever still runs is no longer wanted.
    except PicklingError:
        raise InputError(
            "Your agents cannot be sent to other processes, since they hold something such as an"
            " open file. Keep that outside them, or use jobs=1."
        ) from None
    except BrokenExecutor:
        raise InputError(
            "A worker process died, perhaps for want of memory. Use fewer --jobs."
        ) from None
    except OSError as error:
        raise InputError(f"Worker processes could not start ({error}). Use --jobs 1.") from None


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end if the parent is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
