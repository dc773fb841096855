import hashlib
import re
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from installer import ROOT, fetch, pins
from installer.notices import write_licences
from installer.shipped.setup_steps import edited_path
from installer.tree import manifest
from installer.trim import is_shipped


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def test_every_part_of_qt_that_the_window_imports_is_shipped():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "gui").rglob("*.py"))
    used = set(re.findall(r"PySide6(?:\.| import )(Qt\w+)", source))
    assert "QtWidgets" in used
    assert [module for module in used if not is_shipped(f"PySide6/{module}.pyd")] == []


def test_what_is_not_used_is_not_shipped():
    unused = ["PySide6/Qt6Quick.dll", "PySide6/opengl32sw.dll", "shiboken6/msvcp140.dll", "numba/tests/test_a.py"]
    assert list(filter(is_shipped, [*unused, "numba-1.dist-info/METADATA"])) == ["numba-1.dist-info/METADATA"]


def test_the_manifest_lists_a_folder_after_all_that_is_in_it(tmp_path):
    (tmp_path / "app" / "core").mkdir(parents=True)
    (tmp_path / "app" / "core" / "jit.py").touch()
    (tmp_path / "Headrace.exe").touch()
    assert manifest(tmp_path) == "app\\core\\jit.py\r\nHeadrace.exe\r\napp\\core\\\r\napp\\\r\n"


def test_python_is_checked_against_its_pinned_hash(tmp_path, monkeypatch):
    python = zipped(tmp_path / "python.zip", {"python.exe": "program"})
    monkeypatch.setattr(pins, "PYTHON_SHA256", hashlib.sha256(python.read_bytes()).hexdigest())
    assert fetch.official_python(python) == {"python.exe": b"program"}
    with pytest.raises(SystemExit, match="not the pinned"):
        fetch.official_python(zipped(python, {"python.exe": "another"}))


def test_a_missing_python_says_what_to_give(tmp_path):
    with pytest.raises(SystemExit, match="--python-zip"):
        fetch.official_python(tmp_path / "absent.zip")


def test_a_wheel_is_not_shipped_without_its_licence(tmp_path):
    files = {"pond-1.dist-info/METADATA": "Name: pond\nVersion: 1\n"}
    with pytest.raises(SystemExit, match="no licence"):
        write_licences(tmp_path / "refused", {"pond": zipped(tmp_path / "pond.whl", files)}, b"")
    files["pond-1.dist-info/licenses/LICENSE"] = "terms"
    write_licences(tmp_path / "licences", {"pond": zipped(tmp_path / "pond.whl", files)}, b"")
    assert (tmp_path / "licences" / "pond" / "LICENSE").read_bytes() == b"terms"
    assert (tmp_path / "licences" / "README.txt").read_text(encoding="utf-8").endswith("  pond 1\n")


@given(st.text('C:\\%; "水', max_size=30))
def test_the_users_path_comes_back_as_it_was(path):
    folder = r"D:\梯级 Headrace\bin"
    added = edited_path(path, folder, wanted=True)
    assert added.split(";").count(folder) == 1
    assert added.count(";;") == path.count(";;")
    assert edited_path(added, folder, wanted=True) == added
    assert edited_path(added, folder, wanted=False) == path


def test_another_spelling_of_the_folder_is_the_same_entry():
    assert edited_path('C:\\a;"d:\\HEADRACE\\bin\\";C:\\b', r"D:\Headrace\bin", wanted=False) == r"C:\a;C:\b"
