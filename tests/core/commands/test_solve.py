import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from msgspec.structs import replace

import core
from core.project.from_case import project_from_case
from main import main
from tests.cascades import lake, small_case
from tests.projects import SAMPLES

ROOT = Path(__file__).parents[3]
RIVER = small_case(lake(name="龙潭", local_inflow_m3s=(5.0, 30.0, 10.0)))
# 9,000 kW take twice the inflow.
TOO_DRY = small_case(lake(name="龙潭", output_min_kw=9000.0))


@pytest.fixture(autouse=True)
def in_a_chinese_folder(tmp_path, monkeypatch):
    (folder := tmp_path / "调度 计划").mkdir()
    monkeypatch.chdir(folder)
    core.write_case(RIVER, "河.json")
    core.write_case(TOO_DRY, "枯.json")


@pytest.fixture
def searches(monkeypatch):
    """The settings of each search that is started."""
    seen, start = [], core.Search.__init__

    def spy(search, case, settings):
        seen.append(settings)
        start(search, case, settings)

    monkeypatch.setattr(core.Search, "__init__", spy)
    return seen


def solve(source, *options, status=0):
    assert main(["solve", source, "--schedules", "4", "--json", "结果.json", *options]) == status
    return json.loads(Path("结果.json").read_bytes())


def key_paths(value, above=()):
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, above)}
    if isinstance(value, dict):
        return {above}.union(*(key_paths(item, (*above, key)) for key, item in value.items()))
    return {above}


def test_the_result_file_holds_feasible_schedules_with_their_true_objectives(capsys):
    result = solve("河.json")
    assert (result["status"], result["stopped"], len(result["schedules"])) == ("feasible", False, 4)
    energies = [schedule["energy_kwh"] for schedule in result["schedules"]]
    assert energies == sorted(energies, reverse=True)
    for schedule in result["schedules"]:
        again = core.simulate(RIVER, schedule["storage_m3"])
        assert again.feasible
        stated = schedule["energy_kwh"], schedule["peak_level_m"], schedule["peak_release_m3s"]
        assert again.schedule.objectives == pytest.approx(stated, rel=1e-9)
    assert "4 feasible schedules" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("source", "status", "sample"), [("河.json", 0, "result-feasible.json"), ("枯.json", 3, "result-infeasible.json")]
)
def test_the_result_file_keeps_every_key_of_its_sample(source, status, sample):
    assert key_paths(solve(source, status=status)) >= key_paths(json.loads((SAMPLES / sample).read_bytes()))


def test_no_schedule_is_explained_and_gives_no_workbook(capsys):
    result = solve("枯.json", "--xlsx", "计划.xlsx", status=3)
    diagnosis = result["diagnosis"]
    assert (result["status"], result["schedules"], diagnosis["proven"]) == ("infeasible", [], True)
    assert {(span["station"], span["key"]) for span in diagnosis["breaches"]} == {("lake", "end_level_m")}
    assert not core.simulate(TOO_DRY, result["nearest"]["storage_m3"]).feasible
    # On paper the inflow gives 8 x 10 x 55 = 4,400 kW.
    change = diagnosis["relaxations"][1]["adjustments"][0]
    assert (change["key"], change["scale"]) == ("output_min_kw", pytest.approx(4400 / 9000, abs=0.002))
    out, err = capsys.readouterr()
    assert "No feasible schedule exists" in out and "龙潭, Firm output" in out
    assert "No workbook was written" in err and not Path("计划.xlsx").exists()


@pytest.mark.parametrize(("language", "told", "sheet"), [("en", "feasible", "Summary"), ("zh", "可行", "总览")])
def test_the_summary_and_the_workbook_speak_the_language(language, told, sheet, capsys):
    solve("河.json", "--xlsx", "计划.xlsx", "--lang", language)
    assert told in capsys.readouterr().out
    names = openpyxl.load_workbook("计划.xlsx").sheetnames
    assert sheet in names[0] and "龙潭" in names


@pytest.mark.parametrize("name", ["河.xlsx", "河.headrace"])
def test_a_workbook_or_project_gives_what_its_case_file_gives(name):
    assert main(["convert", "河.json", name]) == 0
    assert solve(name)["schedules"] == solve("河.json")["schedules"]


def test_the_options_reach_the_search(searches):
    result = solve("河.json", "--method", "moppso", "--seed", "7", "--threads", "1", "--time-limit", "0.2")
    assert searches == [core.Settings(method="moppso", schedules=4, seed=7, threads=1, time_limit_s=0.2)]
    assert result["status"] == "feasible"


def test_one_seed_gives_one_result_whatever_the_threads():
    one, two = (solve("河.json", "--seed", "5", "--threads", threads)["schedules"] for threads in "12")
    assert one == two


def test_a_time_limit_stops_the_search(capsys):
    main(["solve", "河.json", "--time-limit", "0", "--json", "结果.json"])
    assert json.loads(Path("结果.json").read_bytes())["stopped"]
    assert "Stopped early" in capsys.readouterr().out


def test_ctrl_c_keeps_the_best_so_far(monkeypatch):
    step, handler = core.Search.step, signal.getsignal(signal.SIGINT)

    def interrupted(search):
        progress = step(search)
        if progress.front:
            signal.raise_signal(signal.SIGINT)
        return progress

    monkeypatch.setattr(core.Search, "step", interrupted)
    result = solve("河.json")
    assert (result["status"], result["stopped"]) == ("feasible", True)
    assert signal.getsignal(signal.SIGINT) is handler


def test_a_plan_is_chosen_by_name_and_brings_its_settings(searches, capsys):
    project = project_from_case(RIVER)
    first = replace(project.plans[0], name="平水年")
    second = replace(first, id="low", name="低水位", overrides={"lake": {"end_level_m": 101.0}})
    second = replace(second, settings=core.Settings(seed=9, schedules=50))
    core.write_project(replace(project, plans=(first, second)), "河.headrace")
    assert main(["solve", "河.headrace"]) == 2
    assert '"平水年", "低水位"' in capsys.readouterr().err
    assert solve("河.headrace", "--plan", "低水位")["schedules"][0]["storage_m3"]["lake"][-1] == pytest.approx(864_000)
    assert searches == [core.Settings(seed=9, schedules=4)]


def test_a_warning_is_told_and_does_not_stop_the_run(capsys):
    core.write_case(RIVER.with_station("lake", level_max_m=111.0), "河.json")
    solve("河.json")
    assert "Warning: 龙潭, Highest level" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["没有.json"], "没有.json: there is no such file"),
        (["."], "cannot be read"),
        (["坏.json"], "not valid JSON at line 1"),
        (["河.json", "--plan", "Flood"], 'no plan is named "Flood"'),
        (["河.json", "--schedules", "0"], "between 1 and 1000"),
        (["河.json", "--threads", "0"], "between 1 and 1024"),
        (["河.json", "--time-limit", "nan"], "between 0 and"),
        (["河.json", "--json", "河.json"], "a file of its own"),
        (["河.json", "--json", "a", "--xlsx", "a"], "a file of its own"),
        (["河.json", "--xlsx", "没有/计划.xlsx"], "its folder does not exist"),
    ],
)
def test_bad_input_is_refused_before_any_search(arguments, told, searches, capsys):
    Path("坏.json").write_bytes(b'{"format": ')
    assert main(["solve", *arguments]) == 2
    out, err = capsys.readouterr()
    assert told in err
    assert (out, searches) == ("", [])


@pytest.mark.parametrize("options", [["--method", "best"], ["--seed", "x"], ["--sched", "4"], ["--lang", "fr"]])
def test_a_bad_option_ends_with_the_usage(options, capsys):
    with pytest.raises(SystemExit) as stop:
        main(["solve", "河.json", *options])
    assert stop.value.code == 2
    assert options[0] in capsys.readouterr().err


@pytest.mark.parametrize("seed", [-1, 0, 10**30])
def test_any_whole_number_is_a_seed(seed):
    assert solve("河.json", "--seed", str(seed), "--xlsx", "计划.xlsx")["status"] == "feasible"


@pytest.mark.parametrize(("locked", "other"), [("结果.json", "计划.xlsx"), ("计划.xlsx", "结果.json")])
def test_a_locked_output_does_not_cost_the_other(locked, other, monkeypatch, capsys):
    put_in_place = Path.replace

    def as_if_open_in_excel(draft, target):
        if target.name == locked:
            raise PermissionError
        return put_in_place(draft, target)

    Path(locked).write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", as_if_open_in_excel)
    assert main(["solve", "河.json", "--schedules", "2", "--json", "结果.json", "--xlsx", "计划.xlsx"]) == 2
    assert f"{locked}: the file is open in another program" in capsys.readouterr().err
    assert Path(locked).read_bytes() == b"old"
    assert Path(other).stat().st_size > 100


def test_a_real_process_on_a_gbk_console_gives_each_status_and_loads_no_qt():
    script = """
import sys
from main import main
statuses = [main(["solve", name, "--schedules", "2", "--xlsx", "out.xlsx", "--lang", "zh"]) for name in sys.argv[1:]]
print(statuses, sorted({name.split(".")[0] for name in sys.modules} & {"PySide6", "pyqtgraph", "gui"}))
"""
    environment = os.environ | {"PYTHONIOENCODING": "gbk", "PYTHONPATH": str(ROOT)}
    command = [sys.executable, "-c", script, "河.json", "没有.json", "枯.json"]
    done = subprocess.run(command, env=environment, capture_output=True, encoding="gbk", check=True)
    assert done.stdout.splitlines()[-1] == "[0, 2, 3] []"
    assert "m3/s" in done.stdout and "龙潭" in done.stdout and "?" not in done.stdout
    assert "没有.json" in done.stderr and "Traceback" not in done.stderr


def test_solving_a_case_file_imports_nothing_that_it_can_do_without():
    solve("河.json")  # so the kernels are compiled
    spared = ["numba", "numpy.ma", "tqdm", "openpyxl", "xlsxwriter", "highspy", "core.files.workbook"]
    script = f"import sys; from main import main; print(main(), [name for name in {spared} if name in sys.modules])"
    command, environment = [sys.executable, "-c", script, "solve", "河.json"], os.environ | {"PYTHONPATH": str(ROOT)}
    assert subprocess.check_output(command, env=environment).splitlines()[-1] == b"0 []"


@pytest.mark.parametrize("terminal", [True, False])
def test_only_a_terminal_gets_a_progress_bar(terminal, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    solve("河.json")
    assert ("0% " in capsys.readouterr().err) == terminal


def test_a_closed_pipe_costs_no_file():
    command = [sys.executable, "-u", ROOT / "main.py", "solve", "河.json", "--schedules", "2", "--json", "out.json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode == 0
    assert json.loads(Path("out.json").read_bytes())["schedules"]


@pytest.mark.parametrize(
    ("name", "flags", "printed", "warned"),
    [
        ("capacity-in-mw", [], [], "Alder, Installed capacity"),
        ("start-above-limit", [], ["ADDS TO THE FLOOD"], ""),
        ("flood-beyond-gates", ["--give-way"], ["COMPROMISE", "reaches 214.08 m", "level-storage curve at 210 m"], ""),
    ],
)
def test_what_must_be_read_is_printed(name, flags, printed, warned, capsys):
    assert main(["solve", str(ROOT / "tests" / "situations" / f"{name}.json"), "--schedules", "3", *flags]) == 0
    out, err = capsys.readouterr()
    assert all(words in out for words in printed) and ("ADDS TO" in out) == (name == "start-above-limit")
    assert warned in err and ("Warning" in err) == bool(warned)


def test_one_schedule_is_counted_in_the_singular(capsys):
    assert main(["solve", "河.json", "--schedules", "1"]) == main(
        ["solve", "枯.json", "--schedules", "1", "--give-way"]
    )
    out = capsys.readouterr().out
    assert "1 feasible schedule in" in out and "1 compromise schedule in" in out


def test_a_flood_just_past_the_curve_gets_a_plan_where_limits_give_way(capsys):
    case = json.loads(Path("河.json").read_bytes())
    for name, level_m in (("洪.json", 111.0), ("错.json", 113.0), ("空.json", 99.0)):
        case["stations"][0]["start_level_m"] = level_m
        Path(name).write_text(json.dumps(case), encoding="utf-8")
    for refused in (["洪.json"], ["错.json", "--give-way"], ["空.json", "--give-way"]):
        assert main(["solve", *refused]) == 2
    capsys.readouterr()
    assert solve("洪.json", "--give-way")["schedules"][0]["peak_level_m"] == pytest.approx(111)
    assert "111 m lies outside the level-storage curve" in capsys.readouterr().err
