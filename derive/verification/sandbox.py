"""Checking claims in worker processes, so that a hang or a crash costs only one verdict.

An executor's task hands its claim to a worker and waits. The limits therefore hold with any
executor, although none of them can stop a running task.
"""

import atexit
import contextlib
import os
import pickle
import queue
import subprocess
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed

from derive import child
from derive.verification.claim import Claim, Finding

_SECONDS_TO_START = 120


class _Worker:
    def __init__(self, memory: int) -> None:
        self.memory, self.owner = memory, os.getpid()
        self._process = subprocess.Popen(
            [*child.command("derive.verification.worker"), str(memory)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("DERIVE_TRACEBACK") else subprocess.DEVNULL,
            env=child.environment(),
        )
        self._answers: queue.Queue[list[Finding] | None] = queue.Queue()
        self._is_ready = False
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout
        with contextlib.suppress(Exception), self._process.stdout as pipe:
            while True:
                self._answers.put(pickle.load(pipe))
        self._answers.put(None)

    def ask(self, claim: Claim) -> list[Finding] | None:
        """None if the worker has died. Raises queue.Empty when time is up."""
        assert self._process.stdin
        if not self._is_ready and self._answers.get(timeout=_SECONDS_TO_START) is None:
            return None
        self._is_ready = True
        try:
            self._process.stdin.write(pickle.dumps(claim))
            self._process.stdin.flush()
        except (OSError, ValueError):
            return None
        return self._answers.get(timeout=claim.seconds)

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            self._process.stdin.close()  # type: ignore[union-attr]


class Workers:
    """Those of one run, each used for one claim at a time."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._all: list[_Worker] = []
        self._idle: list[_Worker] = []
        self._is_closed = False

    def check(self, claim: Claim, memory: int) -> list[Finding]:
        with self._lock:
            if self._is_closed:
                return []
            worker = next(
                (w for w in self._idle if w.memory == memory and w.owner == os.getpid()), None
            )
            if worker:
                self._idle.remove(worker)
            else:
                self._all.append(worker := _Worker(memory))
        try:
            findings = worker.ask(claim)
            reason = "the check crashed, or needed more memory than is allowed"
        except queue.Empty:
            findings, reason = None, f"no verdict within {claim.seconds:g} s"
        if findings is None:
            worker.stop()
            return [Finding("undecided", reason, line=claim.line)]
        with self._lock:
            self._idle.append(worker)
        return findings

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for worker in self._all:
                worker.stop() if worker.owner == os.getpid() else None


# For tasks that run in an executor's own processes. Their workers end when those processes do.
_resident = Workers()
atexit.register(_resident.close)


def check_in_worker(claim: Claim, memory: int) -> list[Finding]:
    return _resident.check(claim, memory)


def check_all(
    claims: Sequence[Claim],
    executor: Executor | None,
    jobs: int,
    memory: int,
    advance: Callable[[], object],
) -> list[list[Finding]]:
    workers = Workers()
    pool = executor or ThreadPoolExecutor(jobs)
    task = workers.check if isinstance(pool, ThreadPoolExecutor) else check_in_worker
    futures = []
    try:
        futures += [pool.submit(task, claim, memory) for claim in claims]
        for _ in as_completed(futures):
            advance()
        return [
            [Finding("undecided", "its executor failed", line=claim.line)]
            if future.exception()
            else future.result()
            for claim, future in zip(claims, futures, strict=True)
        ]
    finally:
        for future in futures:
            future.cancel()
        workers.close()
        if executor is None:
            pool.shutdown()
