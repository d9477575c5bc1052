"""A Dask cluster that someone else runs, and that may go away in the middle of a sweep."""

import asyncio
import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from network.errors import InputError

CONNECT_SECONDS = 10
FIRST_WORKER_SECONDS = 60
SILENCE_SECONDS = 30  # how long a sweep outlasts a mute scheduler, or the loss of every worker


class Pool(NamedTuple):
    """Somewhere to play runs. `check` raises if waiting for them any longer is pointless."""

    executor: Executor
    width: int
    check: Callable[[], None] = lambda: None


@contextmanager
def cluster(address: str) -> Iterator[Pool]:
    """Connect to a scheduler. Whatever goes wrong there is told as one `InputError`."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. In the skytoll folder, run: pip install ".[dask]"'
        ) from None
    with _without_dasks_log():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address} ({error}). Check the address."
            ) from None
        try:
            yield _pool(client, address)
        except InputError:
            raise
        except KilledWorker:
            raise InputError(
                f"The workers at {address} keep dying, perhaps for want of memory. See their logs."
            ) from None
        # A run's own errors become rows, so any error here is the cluster's. Dask has many kinds.
        except (Exception, asyncio.CancelledError) as error:
            raise InputError(
                f"The Dask cluster at {address} was lost ({type(error).__name__}). Start it again,"
                " or leave out --scheduler."
            ) from error
        finally:
            with suppress(Exception, asyncio.CancelledError):
                client.close(timeout=CONNECT_SECONDS)


def _pool(client: Any, address: str) -> Pool:
    def threads(seconds: float) -> int:
        """Dask itself would wait for ever for workers that have gone."""
        deadline = time.monotonic() + seconds
        while not (count := sum(client.nthreads(callback_timeout=SILENCE_SECONDS).values())):
            if time.monotonic() > deadline:
                raise InputError(f"The Dask scheduler at {address} has no workers. Start some.")
            time.sleep(0.2)
        return int(count)

    def check() -> None:
        if client.status != "running":
            raise ConnectionError(client.status)
        threads(SILENCE_SECONDS)

    width = threads(FIRST_WORKER_SECONDS)
    try:
        client.run(lambda: __import__("scenarios.studies.sweeps.jobs") and None)
    except ImportError:
        raise InputError(f"The workers at {address} lack skytoll. Install it there.") from None
    return Pool(client.get_executor(pure=False), width, check)


@contextmanager
def _without_dasks_log() -> Iterator[None]:
    """Dask logs a lost connection as pages of tracebacks, which would bury our message."""
    names = ("distributed", "distributed.client", "tornado.application")
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
