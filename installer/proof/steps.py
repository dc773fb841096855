"""A user's course from installing to uninstalling. Each step builds on those before it."""

import json
import locale
import os
import shutil
import subprocess
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import openpyxl

from core.commands.parser import BAD_INPUT, NO_SCHEDULE
from core.folders import cache_folder
from core.version import __version__
from installer import HERE, NAME, SETUP
from installer.proof import EVIDENCE, UNZIPPED, WORK
from installer.proof.windows import PATIENCE_S, close, colours, is_running, open_windows, registry, screenshot, wait_for
from installer.shipped.start_window import is_wine

_HOME = Path(os.environ["LOCALAPPDATA"], "水电 调度 proof")
_FOLDER = _HOME / "梯级 Headrace"
_EXAMPLES = _FOLDER / "app" / "resources" / "examples"
_PROJECT = _HOME / "我的 方案.headrace"
_SHORTCUT = Path(os.environ["APPDATA"], r"Microsoft\Windows\Start Menu\Programs\Headrace.lnk")
_UNINSTALL_KEY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\Headrace"
_PATH_BEFORE = registry("Environment", "Path")
_USERS_FILES = {_FOLDER / "汛期.headrace", _EXAMPLES / "我的.headrace", _FOLDER / "计划" / "2025.xlsx"}
_STILL_RUNNING, _NOT_WRITABLE = 3, 4


def refuse_a_folder_that_cannot_be_used() -> None:
    (_HOME / "a file").touch()
    assert _setup(f"/D={_HOME / 'a file' / 'Headrace'}") == _NOT_WRITABLE
    assert _setup(f'"/D={_FOLDER}"') == _NOT_WRITABLE
    assert registry(_UNINSTALL_KEY, "InstallLocation") is None


def install_silently() -> None:
    assert _setup(f"/D={_FOLDER}") == 0
    assert registry(_UNINSTALL_KEY, "InstallLocation") == str(_FOLDER)
    assert registry(_UNINSTALL_KEY, "DisplayVersion") == __version__
    assert _entries(registry("Environment", "Path")) == [*_entries(_PATH_BEFORE), str(_FOLDER / "bin")]
    assert not os.access(_EXAMPLES / "jinxi.headrace", os.W_OK), "the example can be saved over"
    assert _kernels(), "no kernel was compiled"


def use_the_command_line() -> None:
    assert _headrace(_FOLDER, "--version").stdout.strip() == f"Headrace {__version__}"
    refusal = _headrace(_FOLDER, "solve", "no such file.json", "--lang", "en")
    assert (refusal.returncode, refusal.stdout) == (BAD_INPUT, "") and "no such file.json" in refusal.stderr, refusal


def solve_the_example_without_compiling() -> None:
    _solve(_FOLDER, "命令行 导出")


def explain_an_impossible_case() -> None:
    """This loads the solver of linear programmes, which a feasible case never does."""
    case = json.loads((_EXAMPLES / "jinxi.json").read_text(encoding="utf-8"))
    del case["give_way"]
    case["stations"][0]["output_min_kw"] = 0.8 * case["stations"][0]["output_max_kw"]
    (_HOME / "无解.json").write_text(json.dumps(case), encoding="utf-8")
    with _compiling_nothing():
        answer = _headrace(_FOLDER, "solve", _HOME / "无解.json", "--lang", "en")
    assert answer.returncode == NO_SCHEDULE and "No feasible schedule exists" in answer.stdout, answer


def open_the_window_from_the_start_menu() -> None:
    with _window(_SHORTCUT, _FOLDER, "start-menu.png"):
        assert _setup() == _STILL_RUNNING
        assert _run(f'"{_FOLDER / "Uninstall.exe"}" /S _?={_FOLDER}').returncode == _STILL_RUNNING


def open_a_project_by_its_association() -> None:
    shutil.copyfile(_EXAMPLES / "jinxi.headrace", _PROJECT)
    if is_wine():
        # Windows lays the user's file types over the machine's. Wine reads only the machine's.
        for key in (".headrace", "Headrace.Project"):
            assert _run(["reg", "copy", rf"HKCU\Software\Classes\{key}", rf"HKCR\{key}", "/s", "/f"]).returncode == 0
    with _window(_PROJECT, _FOLDER, "association.png") as window:
        wait_for("the project's name in the title", lambda: _PROJECT.stem in open_windows()[window])


def run_and_export_in_the_window() -> None:
    with _compiling_nothing():
        tour = _run([_FOLDER / "runtime" / "python.exe", HERE / "proof" / "tour.py", EVIDENCE], user="touring user")
    assert tour.returncode == 0, tour.stdout + tour.stderr
    _check_plan(EVIDENCE / "窗口 导出.xlsx")


def use_the_portable_copy() -> None:
    _solve(UNZIPPED / NAME, "便携版 导出")
    with _window(UNZIPPED / NAME / "Headrace.exe", UNZIPPED / NAME, "portable.png"):
        assert not is_running(_FOLDER / "runtime" / "pythonw.exe"), "the installed copy opened instead"


def upgrade_in_place() -> None:
    retired = _pretend_an_earlier_version()
    for path in _USERS_FILES:
        path.parent.mkdir(exist_ok=True)
        path.write_text("mine", encoding="ascii")
    path_before = registry("Environment", "Path")
    assert _setup() == 0
    assert not retired.exists(), "a stale package was left"
    assert all(path.read_text(encoding="ascii") == "mine" for path in _USERS_FILES)
    assert registry("Environment", "Path") == path_before
    assert _headrace(_FOLDER, "convert", _PROJECT, _HOME / "converted.xlsx").returncode == 0


def uninstall_silently() -> None:
    assert _run(registry(_UNINSTALL_KEY, "QuietUninstallString") or "").returncode == 0
    wait_for("the uninstaller", lambda: registry(_UNINSTALL_KEY, "InstallLocation") is None)
    kept = {path for file in _USERS_FILES for path in (file, *file.parents) if _FOLDER in path.parents}
    assert set(_FOLDER.rglob("*")) == kept, set(_FOLDER.rglob("*")) ^ kept
    assert _PROJECT.exists() and not _SHORTCUT.exists()
    assert registry(r"Software\Classes\.headrace") is None
    assert registry("Environment", "Path") == _PATH_BEFORE


_STEPS: tuple[Callable[[], None], ...] = (
    refuse_a_folder_that_cannot_be_used,
    install_silently,
    use_the_command_line,
    solve_the_example_without_compiling,
    explain_an_impossible_case,
    open_the_window_from_the_start_menu,
    open_a_project_by_its_association,
    run_and_export_in_the_window,
    use_the_portable_copy,
    upgrade_in_place,
    uninstall_silently,
)


def main() -> None:
    try:
        assert registry(_UNINSTALL_KEY, "InstallLocation") is None, (
            "uninstall Headrace first: the proof would replace it"
        )
        print(f"Python {sys.version.split()[0]}, code page {locale.getencoding()}, into {_FOLDER}")
        os.environ["HEADRACE_DATA"] = str(WORK / "user")
        _HOME.mkdir(exist_ok=True)
        for step in _STEPS:
            start = time.monotonic()
            step()
            print(f"ok {time.monotonic() - start:4.0f} s  {step.__name__.replace('_', ' ')}")
        shutil.rmtree(_HOME)
    except Exception:
        sys.exit(f"{traceback.format_exc()}FAILED")
    print(f"PROVED. The screenshots and workbooks are in {EVIDENCE}")


def _run(command: str | list[str | Path], user: str = "user") -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        env=os.environ | {"HEADRACE_DATA": str(WORK / user)},
        input="",
        capture_output=True,
        encoding=locale.getencoding(),
        errors="replace",
        timeout=4 * PATIENCE_S,
    )


def _entries(path: str | None) -> list[str]:
    return [entry for entry in (path or "").split(";") if entry]


def _setup(options: str = "") -> int:
    # As one string, because NSIS takes /D= without quotes.
    return _run(f'"{SETUP}" /S {options}'.strip()).returncode


def _headrace(folder: Path, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
    return _run([folder / "bin" / "headrace.exe", *arguments])


def _solve(folder: Path, name: str) -> None:
    result, workbook = EVIDENCE / f"{name}.json", EVIDENCE / f"{name}.xlsx"
    with _compiling_nothing():
        solved = _headrace(folder, "solve", _EXAMPLES / "jinxi.json", "--json", result, "--xlsx", workbook)
    assert solved.returncode == 0, solved
    schedules = json.loads(result.read_text(encoding="utf-8"))["schedules"]
    assert schedules and str(len(schedules)) in solved.stdout, solved
    print("   ", solved.stdout.splitlines()[0])
    _check_plan(workbook)


def _check_plan(workbook: Path) -> None:
    stations = json.loads((_EXAMPLES / "jinxi.json").read_text(encoding="utf-8"))["stations"]
    with workbook.open("rb") as file:
        sheets = openpyxl.load_workbook(file, read_only=True)
        daily = [sheet for sheet in sheets if sum(1 for _row in sheet.values) > 365]
    assert len(daily) >= len(stations), sheets.sheetnames


def _kernels() -> dict[Path, int]:
    return {path: path.stat().st_mtime_ns for path in cache_folder().rglob("*.kernel")}


@contextmanager
def _compiling_nothing() -> Iterator[None]:
    before = _kernels()
    yield
    assert _kernels() == before, f"compiled after the installation: {_kernels().items() - before.items()}"


@contextmanager
def _window(double_clicked: Path, folder: Path, picture: str) -> Iterator[int]:
    before = open_windows().keys()
    os.startfile(double_clicked)
    window = wait_for(
        "the window",
        lambda: next((new for new, title in open_windows().items() if new not in before and "– Headrace" in title), 0),
    )
    wait_for("a painted page", lambda: colours(screenshot(window)) > 200)
    yield window
    assert screenshot(window).save(str(EVIDENCE / picture))
    with_console = folder / "runtime" / "python.exe"
    assert with_console.samefile(sys.executable) or not is_running(with_console), "a console's Python was started"
    assert open_windows().keys() - before == {window}, f"a second window opened: {open_windows()}"
    close(window)
    wait_for("the end of the program", lambda: not is_running(folder / "runtime" / "pythonw.exe"))


def _pretend_an_earlier_version() -> Path:
    """Adds a package that this version no longer has, with its bytecode."""
    package = _FOLDER / "app" / "core" / "retired"
    (package / "__pycache__").mkdir(parents=True)
    (package / "old.py").touch()
    (package / "__pycache__" / "old.cpython-312.pyc").touch()
    listing = _FOLDER / "installed.txt"
    lines = "app\\core\\retired\\old.py\r\napp\\core\\retired\\\r\n"
    listing.write_bytes(lines.encode("utf-16-le") + listing.read_bytes())
    return package
