"""Opening whatever states a problem: a project, a case file or a Headrace workbook, told apart by content."""

from typing import TYPE_CHECKING

from msgspec.structs import replace

from core.files.case_file import MAX_CASE_BYTES, parse_case
from core.files.disk import PathLike, file_problem, read_bytes
from core.files.project_file import MAX_PROJECT_BYTES, decode_project, is_project
from core.files.tables.grid import Progress
from core.i18n import _
from core.model.case import Case
from core.problems import InputError
from core.project.build import build_case
from core.project.edits import with_plan
from core.project.from_case import project_from_case
from core.project.model import Plan, Project

if TYPE_CHECKING:
    from core.files.workbook.read import Reading

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_project(path: PathLike, *, progress: Progress | None = None) -> Project:
    """Raises `InputError`. Only a project file (`is_project_file`) may be saved over with `write_project`."""
    opened = _read(path, progress)
    return opened if isinstance(opened, Project) else opened.project


def is_project_file(path: PathLike) -> bool:
    return is_project(read_bytes(path, MAX_PROJECT_BYTES))


def load_case(path: PathLike, plan_name: str | None = None) -> Case:
    """The case of a case file, or of a plan in a project or workbook. One plan needs no name. Raises `InputError`."""
    return open_plan(path, plan_name)[2]


def open_plan(path: PathLike, plan_name: str | None, give_way: tuple[str, ...] = ()) -> tuple[Project, Plan, Case]:
    """What `load_case` reads on its way. A workbook's faults are named with their sheet and cell.

    `give_way` is the order for a plan that has none.
    """
    opened = _read(path, give_way=give_way)
    project = opened if isinstance(opened, Project) else opened.project
    plan = find_plan(project, plan_name)
    if give_way and not plan.give_way:
        plan = replace(plan, give_way=give_way)
        project = with_plan(project, plan)
    try:
        return project, plan, build_case(project, plan)
    except InputError as error:
        if not isinstance(opened, Project):
            raise InputError(opened.located(plan, error.problems)) from None
        raise


def find_plan(project: Project, name: str | None) -> Plan:
    """The plan of that name, or the only one. Raises `InputError` with the names to choose from."""
    if name is None:
        found = list(project.plans)
        message = _("there are several plans: choose one of {plans} with --plan")
    else:
        exact = [plan for plan in project.plans if plan.title == name]
        found = exact or [plan for plan in project.plans if plan.title.strip().casefold() == name.strip().casefold()]
        message = (
            _("several plans are named {name}: rename one")
            if found
            else _("no plan is named {name}; there are {plans}")
        )
    if len(found) != 1:
        plans = _(", ").join(f'"{plan.title}"' for plan in project.plans)
        raise InputError(message.format(name=f'"{name}"', plans=plans))
    return found[0]


def _read(path: PathLike, progress: Progress | None = None, give_way: tuple[str, ...] = ()) -> "Project | Reading":
    content = read_bytes(path, MAX_PROJECT_BYTES)
    if is_project(content):
        return decode_project(content, path)
    if content.startswith(_WORKBOOK_STARTS):
        from core.files.tables.containers import parse_book
        from core.files.workbook.read import parse_workbook

        return parse_workbook(parse_book(content, path, progress))
    # The zero bytes and byte-order marks are those of JSON that Notepad saved as Unicode.
    if len(content) > MAX_CASE_BYTES or not content[:4096].lstrip(b" \t\r\n\0\xef\xbb\xbf\xff\xfe").startswith(b"{"):
        message = _("this is not a Headrace project, workbook or case file, or it is damaged")
        raise InputError(file_problem(path, message))
    return project_from_case(parse_case(content, path, give_way))
