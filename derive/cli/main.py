"""Run one command and deliver its result."""

import gc
import inspect
import os
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import derive
from derive.cli.arguments import build_parser, spelled_out
from derive.cli.commands import COMMANDS
from derive.errors import UNPRINTABLE, DeriveError, InputError
from derive.report.files import require_writable, write_atomically
from derive.report.formats import format_of, picture_format, writer


@dataclass(frozen=True)
class _Output:
    format: str
    standalone: bool
    out: Path | None
    plot: Path | None
    code: str | None

    @classmethod
    def take_from(cls, options: dict[str, Any]) -> "_Output":
        """Remove the output options, and check them before any time goes into the mathematics."""
        out, plot = (Path(options.pop(key)) if key in options else None for key in ("out", "plot"))
        asked, code = options.pop("format", None), options.pop("code", None)
        standalone = options.pop("standalone", False)
        if code and (asked or standalone):
            raise InputError("--code prints code, so it does not go with --format or --standalone")
        for path in filter(None, (out, plot)):
            require_writable(path)
        if plot:
            picture_format(plot)
        if out and out == plot:
            raise InputError("--out and --plot name the same file")
        format = (
            format_of(out, asked)
            if out and not code
            else asked or ("latex" if standalone else "table")
        )
        if standalone and format != "latex":
            raise InputError(f"--standalone makes a LaTeX document, not {format}")
        return cls(format, standalone, out, plot, code)

    def deliver(self, result: Any) -> None:
        on_screen = self.format == "table" and not (self.out or self.code)
        text = (
            ""
            if on_screen
            else result.code(self.code)
            if self.code
            else result.render(self.format, self.standalone)
        )
        files = {self.out: text.encode()} if self.out else {}
        files |= {self.plot: result._picture(self.plot)} if self.plot else {}
        write_atomically(files)
        try:
            if on_screen:
                from derive.report.formats.table import show

                show(result._document(), sys.stdout)
            elif not self.out:
                sys.stdout.write(_for_console(text, self.format))
            sys.stdout.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            _close_output()
            raise InputError(f"cannot write to standard output: {error.strerror}") from None
        for warning in result.warnings:
            print(f"derive: note: {UNPRINTABLE.sub('?', warning)}", file=sys.stderr)
        for path in files:
            print(f"derive: wrote {path}", file=sys.stderr)


def _for_console(text: str, format: str) -> str:
    """What the console cannot carry is escaped, in the format's own way if it has one."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    if not encoding.lower().startswith("utf") and getattr(writer(format), "HAS_ENTITIES", False):
        return text.encode("ascii", "xmlcharrefreplace").decode()
    return text.encode(encoding, "backslashreplace").decode(encoding)


def _close_output() -> None:
    """Python would complain again when it flushes at the end."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(argv: Sequence[str]) -> int:
    """The exit status: 0 when done, 1 if a formula was refuted, 2 for bad input or no such answer."""
    try:
        parser = build_parser()
        options = vars(parser.parse_args(spelled_out(argv)))
        name = options.pop("command")
        if name is None:
            parser.print_help()
            return 0
        own = {"out": options.pop("out", None)} if COMMANDS[name].writes_folder else {}
        output, function = _Output.take_from(options), getattr(derive, name)
        # Every command accepts these, whether or not it has a use for them.
        accepted = inspect.signature(function).parameters
        options |= {"progress": True, **own}
        unused = {"level", "interval", "digits", "assume", "progress"} - set(accepted)
        result = function(**{key: value for key, value in options.items() if key not in unused})
        output.deliver(result)
    except DeriveError as error:
        print(f"derive: error: {error}", file=sys.stderr)
        return 2
    return result._exit_status


def run() -> None:
    # SymPy's import and a long table make many objects and little garbage.
    gc.set_threshold(200_000, 20, 50)
    try:
        status = main(sys.argv[1:])
    except KeyboardInterrupt:
        status = 130
    except BrokenPipeError:
        # The reader has gone, as `head` does.
        _close_output()
        status = 0
    except Exception as error:
        if os.environ.get("DERIVE_TRACEBACK"):
            raise
        print(
            f"derive: error: no result, because of a fault in derive ({type(error).__name__}: {error}). "
            "Please report it; DERIVE_TRACEBACK=1 shows where it arose.",
            file=sys.stderr,
        )
        status = 2
    gc.freeze()
    sys.exit(status)
