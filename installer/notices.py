"""The folder of licences."""

import re
import shutil
import zipfile
from email import message_from_bytes
from pathlib import Path, PurePosixPath

from installer import HERE, ROOT, pins

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)
# Qt's wheels hold only the terms for buyers of a commercial licence. We use them under the LGPL.
_QT_WHEELS = ("pyside6-essentials", "shiboken6")


def write_licences(folder: Path, wheels: dict[str, Path], python_licence: bytes) -> None:
    shutil.copytree(HERE / "licences", folder)
    shutil.copy(ROOT / "LICENSE", folder / "Headrace.txt")
    (folder / "Python.txt").write_bytes(python_licence)
    rows = [f"Python {pins.PYTHON}", *(_unpack_licences(folder, name, wheel) for name, wheel in sorted(wheels.items()))]
    with (folder / "README.txt").open("a", encoding="utf-8") as index:
        index.writelines(f"  {row}\n" for row in rows)


def _unpack_licences(folder: Path, name: str, wheel: Path) -> str:
    """Gives the wheel's row of the index."""
    with zipfile.ZipFile(wheel) as archive:
        files = [member.filename for member in archive.infolist() if not member.is_dir()]
        metadata = message_from_bytes(archive.read(next(file for file in files if file.endswith("-info/METADATA"))))
        texts = [] if name in _QT_WHEELS else [file for file in files if _LICENCE_FILE.search(file)]
        if not texts and name not in _QT_WHEELS:
            raise SystemExit(f"{wheel.name} holds no licence.")
        for text in texts:
            inner = [part for part in PurePosixPath(text).parts[1:] if part != "licenses"]
            (folder / name).mkdir(exist_ok=True)
            (folder / name / "-".join(inner)).write_bytes(archive.read(text))
    return f"{metadata['Name']} {metadata['Version']}"
