"""Headrace's entry point: a command, or else the window."""

import atexit
import gc
import os
import sys

from core.commands.parser import COMMANDS, parse_arguments, run_command
from core.files.log import start_log


def main(argv: list[str] | None = None) -> int:
    if argv is None:
        # numpy's own threads have only small products to share, and spin between them on the search's cores.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if argv is None and sys.argv[1:2] and sys.argv[1] in COMMANDS:
        # The libraries make many objects that live to the end: walking them only delays the start and the exit.
        gc.set_threshold(50_000)
        atexit.register(gc.freeze)
    arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
    start_log(arguments.command or "the window")
    if arguments.command:
        return run_command(arguments)
    from gui.application import run_window

    return run_window(arguments.file, arguments.lang)


if __name__ == "__main__":
    sys.exit(main())
