"""What an edit touched, so that a page can show it."""

from collections.abc import Sequence

from core.hydrology.record import Record
from core.project.model import ProjectStation


def only_change(before: Sequence[ProjectStation | Record], after: Sequence[ProjectStation | Record]) -> str | None:
    """The id of the one part that was changed in place. An undo must not happen out of sight."""
    if [part.id for part in before] != [part.id for part in after]:
        return None
    changed = [new.id for old, new in zip(before, after, strict=True) if old is not new]
    return changed[0] if len(changed) == 1 else None
