"""A Dask cluster as an executor."""

import logging
import time
import warnings
from concurrent.futures import BrokenExecutor, Future
from typing import Any

from ctmc_cc.errors import InputError, OptionError
from ctmc_cc.sampling.remote import worker
from ctmc_cc.sampling.remote.dispatcher import Dispatcher, Packed

PATIENCE = 5.0  # seconds to wait for the scheduler, and for a first worker
_DESERTED = 20.0  # seconds without any worker, in which a killed one may come back


class ClusterDispatcher(Dispatcher):
    """On a scheduler's address, or on a client that stays the caller's own."""

    def __init__(self, cluster: Any) -> None:
        self._owned = isinstance(cluster, str)
        self._client = _connect(cluster) if self._owned else cluster
        try:
            slots = self._check_workers()
        except BaseException:
            self.close()
            raise
        super().__init__(self._client.get_executor(pure=False), slots)

    def _check_workers(self) -> int:
        client = self._client
        try:
            client.wait_for_workers(1, timeout=PATIENCE)
        except TimeoutError:
            raise OptionError(
                f"scheduler: it has no worker. Start one: dask worker {client.scheduler.address}"
            ) from None
        try:
            for theirs in client.run(worker.release, on_error="return").values():
                worker.check_release(
                    theirs if isinstance(theirs, str) else "missing", worker.release()
                )
        except InputError as error:
            raise OptionError(f"scheduler: {error}") from None
        return sum(client.nthreads().values())

    def _introduce(self, parcel: Packed) -> None:
        # A worker that misses this is sent the model with its first task.
        self._client.run(worker.keep, {parcel.key: parcel.data}, on_error="ignore")

    def _wait(self, future: Future) -> Any:
        """Dask reruns a lost worker's tasks, but with no worker left it would wait for ever."""
        staffed = time.monotonic()
        while True:
            try:
                return future.result(timeout=1.0)
            except TimeoutError:
                if self._client.status == "running" and self._client.nthreads():
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > _DESERTED:
                    raise BrokenExecutor("it has no worker left") from None

    def close(self) -> None:
        """Disconnect, if the connection is ours."""
        if self._owned:
            self._client.close(timeout=PATIENCE)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise OptionError(
            'scheduler: this needs Dask. In a clone of ctmc-cc, run: pip install ".[dask]"'
        ) from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # failures are reported here
    try:
        with warnings.catch_warnings(action="ignore"):  # on versions of other packages
            return Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise OptionError(
            f"scheduler: no scheduler answers at {address!r}. Start one with `dask scheduler`, and "
            "give the address that it prints, such as tcp://127.0.0.1:8786."
        ) from None
