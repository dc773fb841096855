"""What is wrong with an input, and where."""

from collections.abc import Iterable

from msgspec import Struct
from msgspec.structs import replace

from core.i18n import _


class Problem(Struct, frozen=True, kw_only=True):
    """One fault. `place` is for people; `station`, `field` and `index` let a program find the cell."""

    message: str
    place: str = ""
    station: str | None = None
    field: str | None = None
    index: int | None = None
    """The period of a series or the row of a curve, counted from 0."""
    warning: bool = False
    """A warning does not stop a run."""

    def __str__(self) -> str:
        return _("{place}: {message}").format(place=self.place, message=self.message) if self.place else self.message

    @property
    def plain_text(self) -> str:
        """Without the case file's key, which the validator names and which means nothing in the window."""
        return str(replace(self, place="" if self.place == self.field else self.place.replace(f" ({self.field})", "")))


class InputError(ValueError):
    """Bad input or an unusable file, with every problem found. Its text is fit to show to the user."""

    def __init__(self, problems: Iterable[Problem] | str) -> None:
        self.problems = (Problem(message=problems),) if isinstance(problems, str) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
