"""A worker process: pickled claims in, pickled findings out, until its input is closed."""

import contextlib
import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading

from derive.verification.check import check
from derive.verification.claim import Claim, Finding


def _cap_memory(megabytes: int) -> None:
    # Windows has no such limit, and macOS may refuse it; the time limit still holds there.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))


def _listen(claims: "queue.Queue[Claim]") -> None:
    """A closed pipe means that the parent has gone, however it went."""
    with contextlib.suppress(Exception):
        while True:
            claims.put(pickle.load(sys.stdin.buffer))
    os._exit(0)


def _findings(claim: Claim) -> list[Finding]:
    try:
        return check(claim)
    except MemoryError:
        reason = "it needs more memory than is allowed"
    except Exception as error:
        if os.environ.get("DERIVE_TRACEBACK"):
            sys.excepthook(type(error), error, error.__traceback__)
        reason = f"the check failed ({type(error).__name__})"
    return [Finding("undecided", reason, line=claim.line)]


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    claims: queue.Queue[Claim] = queue.Queue()
    threading.Thread(target=_listen, args=(claims,), daemon=True).start()
    _cap_memory(int(sys.argv[1]))
    findings: list[Finding] = []
    while True:
        answers.write(pickle.dumps(findings))
        answers.flush()
        claim = claims.get()
        # Ends a process that is stuck in C code after its parent was killed.
        faulthandler.dump_traceback_later(claim.seconds + 2, exit=True)
        findings = _findings(claim)
        faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    main()
