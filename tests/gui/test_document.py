from msgspec.structs import replace

from core.project.edits import add_plan, add_station, new_project, with_plan
from gui.document import Document


def test_undoing_everything_is_not_a_modification():
    document = Document(first := new_project())
    document.edit("add", add_station(document.project))
    assert document.modified
    document.undo_stack.undo()
    assert document.project is first
    assert not document.modified


def test_an_edit_that_changes_nothing_is_no_step():
    document = Document(new_project())
    document.edit("same", replace(document.project))
    assert not document.undo_stack.canUndo()


def test_edits_with_one_key_are_one_step():
    document = Document(new_project())
    for name, key in (("a", "name"), ("ab", "name"), ("abc", "other")):
        document.edit("rename", replace(document.project, name=name), merge=key)
    document.undo_stack.undo()
    assert document.project.name == "ab"
    document.undo_stack.undo()
    assert document.project.name == ""


def test_undo_returns_to_the_plan_that_was_edited():
    document = Document(add_plan(new_project()))
    first, second = (plan.id for plan in document.project.plans)
    document.select_plan(second)
    document.edit("shorten", with_plan(document.project, replace(document.plan, periods=3)))
    document.select_plan(first)
    document.undo_stack.undo()
    assert document.plan.id == second


def test_problems_follow_the_inputs_and_are_not_sought_twice():
    document = Document(new_project())
    problems = document.problems
    document.edit("note", replace(document.project, notes="no input"))
    assert document.problems is problems
    document.edit("add", add_station(document.project))
    assert "level_storage" in {problem.field for problem in document.problems}
    assert document.case is None
