"""Reading and writing whole files, with errors that a user can act on."""

import errno
import os
import secrets
from contextlib import suppress
from pathlib import Path

from core.i18n import _
from core.problems import InputError, Problem

PathLike = str | os.PathLike[str]


class FileLockedError(InputError):
    """The file is open in another program or is read-only: worth a retry, or another name."""


def file_problem(path: PathLike, message: str) -> list[Problem]:
    return [Problem(message=message, place=os.fspath(path))]


def read_bytes(path: PathLike, limit: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > limit
            content = b"" if too_large else file.read(limit + 1)
    except FileNotFoundError:
        raise InputError(file_problem(path, _("there is no such file"))) from None
    except OSError as error:
        message = _("the file cannot be read ({reason})").format(reason=error.strerror)
        raise InputError(file_problem(path, message)) from error
    if too_large or len(content) > limit:
        message = _("the file is larger than the limit of {size} MB").format(size=limit // 2**20)
        raise InputError(file_problem(path, message))
    return content


def write_bytes(path: PathLike, content: bytes) -> None:
    """Replace the file in one step: whatever goes wrong, the old one stays whole."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f"~{secrets.token_hex(6)}.tmp"
    try:
        if Path(path).is_char_device() or Path(path).is_fifo():
            Path(path).write_bytes(content)
            return
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise _write_error(path, error) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def _write_error(path: PathLike, error: OSError) -> InputError:
    if isinstance(error, PermissionError):
        return FileLockedError(file_problem(path, _("the file is open in another program, or may not be written")))
    if error.errno == errno.ENOSPC:
        return InputError(file_problem(path, _("the disk is full")))
    if isinstance(error, FileNotFoundError):
        return InputError(file_problem(path, _("its folder does not exist")))
    return InputError(file_problem(path, _("the file cannot be written ({reason})").format(reason=error.strerror)))
