"""Build, then install, use, upgrade and uninstall the result: under wine on Linux, for real on Windows."""

import argparse
import os
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from installer import NAME, PORTABLE, ROOT
from installer.build import add_options, build
from installer.proof import EVIDENCE, UNZIPPED, WORK

_NEEDED_ON_LINUX = ("wine", "wineserver", "Xvfb", "localedef")
# Longer than a string of NSIS, with an entry that must not be expanded.
_USERS_PATH = ";".join([r"%USERPROFILE%\工具", *(rf"C:\Programs\tool {number}" for number in range(80))])


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m installer.prove", description=__doc__)
    add_options(parser)
    parser.add_argument("--no-build", action="store_true", help="prove what is in dist/")
    options = parser.parse_args()
    if sys.platform != "win32" and (absent := [name for name in _NEEDED_ON_LINUX if not shutil.which(name)]):
        parser.error(f"not installed: {', '.join(absent)}")
    if not options.no_build:
        build(options)
    elif not PORTABLE.exists():
        parser.error(f"there is no {PORTABLE}")
    for folder in (WORK, EVIDENCE):
        if folder.exists():
            shutil.rmtree(folder)
        folder.mkdir(parents=True)
    with zipfile.ZipFile(PORTABLE) as archive:
        archive.extractall(UNZIPPED)
    # The portable copy's Python runs the steps, so that they are the same under wine and on Windows.
    code = "import sys; sys.path.append(''); from installer.proof.steps import main; main()"
    steps = [str(UNZIPPED / NAME / "runtime" / "python.exe"), "-u", "-X", "utf8", "-c", code]
    if sys.platform == "win32":
        return _relay(steps, dict(os.environ))
    with _screen() as display, _chinese_windows(display) as environment:
        return _relay(["wine", *steps], environment)


def _relay(command: list[str], environment: dict[str, str]) -> int:
    """Through pipes, because under wine Python cannot use a file of Linux as its output."""
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, cwd=ROOT, env=environment, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT
    ) as steps:
        assert steps.stdout is not None
        for line in steps.stdout:
            sys.stdout.buffer.write(line)
            sys.stdout.flush()
            if line.startswith((b"PROVED", b"FAILED")):
                break  # Wine's services hold the pipe open.
    return steps.returncode


@contextmanager
def _screen() -> Iterator[str]:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        assert server.stdout is not None
        try:
            yield f":{server.stdout.readline().strip()}"
        finally:
            server.terminate()


@contextmanager
def _chinese_windows(display: str) -> Iterator[dict[str, str]]:
    """A new wine prefix that says it is Windows 10, with the Chinese language and the GBK code page."""
    subprocess.run(["localedef", "-i", "zh_CN", "-f", "UTF-8", WORK / "zh_CN.UTF-8"], check=True)
    environment = os.environ | {
        "DISPLAY": display,
        "HOME": str(WORK),  # Wine links its Desktop and Documents into it.
        "LOCPATH": str(WORK),
        "LC_ALL": "zh_CN.UTF-8",
        "WINEPREFIX": str(WORK / "prefix"),
        "WINEDEBUG": "-all",
        # The C++ runtime must be ours. No .NET, browser or debugger is offered, and Linux's menus are left alone.
        "WINEDLLOVERRIDES": "msvcp140,msvcp140_1,msvcp140_2,vcruntime140,vcruntime140_1=n;"
        "mscoree,mshtml,winedbg.exe,winemenubuilder.exe=",
    }
    try:
        for command in (
            ["winecfg", "-v", "win10"],
            ["reg", "add", r"HKCU\Environment", "/v", "Path", "/t", "REG_EXPAND_SZ", "/d", _USERS_PATH, "/f"],
            # Xvfb has no window manager, so wine must frame and maximise windows itself.
            ["reg", "add", r"HKCU\Software\Wine\X11 Driver", "/v", "Managed", "/d", "N", "/f"],
        ):
            subprocess.run(["wine", *command], env=environment, stdout=subprocess.DEVNULL, check=True)
        yield environment
    finally:
        for option in ("--kill", "--wait"):
            subprocess.run(["wineserver", option], env=environment)


if __name__ == "__main__":
    sys.exit(main())
