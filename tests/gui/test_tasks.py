import threading

from PySide6.QtCore import QObject
from shiboken6 import delete

from core.problems import InputError
from gui.tasks import running_tasks, start_task, stop_all_tasks


def until_cancelled(job):
    stop = threading.Event()
    job.on_cancel(stop.set)
    return stop.wait(60)


def test_work_runs_elsewhere_and_handlers_run_here(qtbot):
    owner, seen = QObject(), []
    start_task(owner, lambda job: threading.get_ident(), done=lambda there: seen.extend([there, threading.get_ident()]))
    qtbot.waitUntil(lambda: bool(seen))
    assert seen[0] != seen[1] == threading.get_ident()
    assert running_tasks() == ()


def test_progress_is_thinned_but_the_last_comes_before_done(qtbot):
    owner, seen = QObject(), []

    def work(job):
        for count in range(10_000):
            job.report(count)
        return "done"

    start_task(owner, work, progress=seen.append, done=seen.append)
    qtbot.waitUntil(lambda: "done" in seen)
    assert seen[-2:] == [9999, "done"]
    assert len(seen) < 100


def test_cancelled_work_still_delivers(qtbot):
    owner, seen = QObject(), []
    start_task(owner, until_cancelled, done=seen.append).cancel()
    qtbot.waitUntil(lambda: seen == [True])


def test_work_ends_quietly_with_its_owner(qtbot):
    owner, seen = QObject(), []
    task = start_task(owner, until_cancelled, done=seen.append)
    delete(owner)
    qtbot.waitUntil(lambda: not task.running)
    assert seen == []


def test_bad_input_is_shown(qtbot, dialogs):
    def work(job):
        raise InputError("<b>no good")

    owner = QObject()
    start_task(owner, work)
    qtbot.waitUntil(lambda: dialogs.shown == ["<b>no good"])


def test_stopping_everything_tells_of_work_that_will_not_stop():
    owner, release = QObject(), threading.Event()
    start_task(owner, until_cancelled)
    start_task(owner, lambda job: release.wait(60))
    assert not stop_all_tasks(0.05)
    release.set()
    assert stop_all_tasks(60)
