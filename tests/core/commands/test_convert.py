import pytest

from core import read_case, write_case
from main import main
from tests.cascades import SHARED, generated_case, shared_case
from tests.projects import SAMPLES


def convert(*arguments):
    return main(["convert", *map(str, arguments)])


def through_every_form(case, folder, language):
    names = [folder / name for name in ("in.json", "算例.xlsx", "project.headrace", "out.JSON")]
    write_case(case, names[0])
    assert [convert(*names[at : at + 2], "--lang", language) for at in range(3)] == [0, 0, 0]
    return read_case(names[-1])


@pytest.mark.parametrize("seed", range(12))
def test_a_generated_case_comes_back_the_same(seed, tmp_path):
    case, _storages = generated_case(seed)
    assert through_every_form(case, tmp_path, ("zh", "en")[seed % 2]) == case


@pytest.mark.parametrize("name", sorted(path.stem for path in SHARED.glob("cases/*.json")))
def test_a_real_case_comes_back_the_same(name, tmp_path):
    assert through_every_form(shared_case(name), tmp_path, "zh") == shared_case(name)


def test_a_case_file_holds_one_plan(tmp_path, capsys):
    project = SAMPLES / "project-1.headrace"
    assert convert(project, tmp_path / "a.json") == 2
    assert "--plan" in capsys.readouterr().err
    assert convert(project, tmp_path / "a.json", "--plan", "Base") == 0
    assert read_case(tmp_path / "a.json").periods == 12


def test_what_cannot_be_converted_is_said(tmp_path, capsys):
    project = SAMPLES / "project-1.headrace"
    assert convert(project, tmp_path / "a.csv") == convert(tmp_path / "none.json", tmp_path / "a.xlsx") == 2
    assert list(tmp_path.iterdir()) == []
    assert convert(project, tmp_path / "a.xlsx") == 0
    assert "runs stay in the project" in capsys.readouterr().err
