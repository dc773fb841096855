"""The manual's commands and code run, and its links lead somewhere.

A page's ```python blocks and the `headrace` lines of its ```console blocks run in order, in one folder. It holds the
example as jinxi.json, jinxi.headrace and resources/examples, and the tables flows.csv and curves.xlsx.
"""

import re
import shlex
import shutil
from pathlib import Path
from urllib.parse import unquote

import openpyxl
import pytest

import core
from core.commands.parser import COMMANDS
from core.project.example import EXAMPLES
from main import main

ROOT = Path(__file__).parents[1]
PAGES = [path.relative_to(ROOT).as_posix() for pattern in ("README*.md", "docs/*.md") for path in ROOT.glob(pattern)]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:[$>] )?headrace(?: (.*))?$", re.MULTILINE)
LINK = re.compile(r"""(?:\]\(|\b(?:src|href)=")([^)"\s]+)""")


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def steps_of(page):
    """Python as text, and commands as lists of arguments."""
    steps = []
    for language, block in BLOCK.findall(text_of(page)):
        if language == "python":
            steps.append(block)
        elif language == "console":
            steps += [shlex.split(line, comments=True) for line in COMMAND.findall(block.replace("\\\n", " "))]
    return steps


@pytest.fixture
def readers_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for folder in (".", "resources/examples"):
        shutil.copytree(EXAMPLES, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.py*"))
    Path("flows.csv").write_text("date,flow (m3/s)\n2024-03-01,120\n2024-03-02,135\n2024-03-03,128\n", encoding="utf-8")
    book = openpyxl.Workbook()
    book.active.title = "池潭"
    for row in (("水位", "库容"), (245, 0.76), (260, 2.82), (275, 7.03)):
        book.active.append(row)
    book.save("curves.xlsx")


def open_without_a_window(file, _language):
    if file:
        core.open_project(file)
    return 0


def status_of(arguments):
    try:
        return main(arguments)
    except SystemExit as stop:
        return stop.code


@pytest.mark.parametrize("page", sorted(filter(steps_of, PAGES)))
def test_the_commands_and_code_run(page, readers_folder, monkeypatch):
    monkeypatch.setattr("gui.application.run_window", open_without_a_window)
    names = {}
    for step in steps_of(page):
        if isinstance(step, str):
            exec(compile(step, page, "exec"), names)
        else:
            assert status_of(step) == 0, step


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)$", BLOCK.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", sorted(PAGES))
def test_every_relative_link_resolves(page):
    for link in LINK.findall(BLOCK.sub("", text_of(page))):
        if not re.match(r"[a-z]+:", link):
            name, _hash, anchor = unquote(link).partition("#")
            target = (ROOT / page).parent / name if name else ROOT / page
            assert target.exists(), link
            assert not anchor or anchor in anchors_of(target), link


def test_the_reference_names_every_public_name_command_and_flag(capsys):
    for command in COMMANDS:
        assert status_of([command, "--help"]) == 0
    flags = set(re.findall(r"--[a-z-]*[a-z]\b(?!-)", capsys.readouterr().out))
    words = set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`\n]+)`", text_of("docs/commands.md")))))
    assert {*core.__all__, *COMMANDS, *flags} - words == set()
