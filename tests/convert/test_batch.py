"""Executors, and what can go wrong in the middle of a batch."""

import multiprocessing
import os
import pty
import resource
import signal
import sys
import time
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from PIL import Image

from tests.support import loaded, photo, picture, same, sample
from vvformat.cli import Result, convert_files
from vvformat.convert import workers

NAMES = [f"{number:02}.png" for number in range(12)]


@pytest.fixture
def slow_inputs():
    """Each takes a good part of a second."""
    sample("photo").save(NAMES[0], compress_level=1)
    for name in NAMES[1:]:
        os.link(NAMES[0], name)


def wait_for_an_output():
    deadline = time.monotonic() + 60
    while not list(Path().glob("*.vvc")):
        assert time.monotonic() < deadline
        time.sleep(0.01)


def whole_outputs():
    """How many there are. Nothing else may have been left."""
    outputs = set(os.listdir()) - set(NAMES)
    (content,) = {Path(name).read_bytes() for name in outputs}
    assert loaded(content).size == (512, 512)
    return len(outputs)


def workers_of(process):
    children = psutil.Process(process.pid).children()
    return [child for child in children if "spawn_main" in " ".join(child.cmdline())]


def test_a_batch_runs_on_any_executor_or_on_none():
    for seed, name in enumerate(NAMES):
        picture(seed=seed).save(name)
    with ThreadPoolExecutor(3) as executor:
        results = convert_files([*NAMES, "missing.png"], executor=executor, out_dir="out", v=999)
    assert results[0] == Result("missing.png", None, "failed", "No such file or directory")
    assert sorted(result.input for result in results if result.exact) == NAMES
    (back,) = convert_files([Path("out/05.vvc")], to="bmp")
    assert same(loaded(back.output), picture(seed=5))


def test_notes_stay_with_their_file_on_threads():
    picture().save("a.jpg", exif=b"Exif\0\0garbage")
    picture().save("b.jpg")
    with ThreadPoolExecutor(2) as executor:
        results = convert_files(["a.jpg", "b.jpg"], executor=executor, strip=True)
    notes = {result.input: result.notes for result in results}
    assert notes == {"a.jpg": ("the EXIF is damaged, and is left out",), "b.jpg": ()}


def test_one_file_does_not_start_a_pool(run, monkeypatch):
    picture().save("a.png")
    monkeypatch.delattr(workers, "local_workers")
    assert "1 converted" in run("vvconvert a.png -j 8").out


@pytest.mark.usefixtures("slow_inputs")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_exits_130_and_leaves_only_whole_files(start, number):
    process = start("-j2", *NAMES)
    process.stdout.readline()
    children = workers_of(process)
    os.killpg(process.pid, number)
    out, err = process.communicate()
    assert (err, process.returncode) == (b"", 128 + number)
    assert b" converted; total " in out
    assert 0 < whole_outputs() < len(NAMES)
    assert not psutil.wait_procs(children, timeout=10)[1]


@pytest.mark.usefixtures("slow_inputs")
def test_a_killed_worker_does_not_stop_the_batch(start):
    process = start("-j2", "--lossless", *NAMES)
    wait_for_an_output()
    victim = workers_of(process)[0]
    assert victim.environ()["OPENBLAS_NUM_THREADS"] == "1"
    victim.kill()
    assert (process.communicate()[1], process.returncode) == (b"", 0)
    assert whole_outputs() == len(NAMES)


def test_a_file_that_kills_every_worker_fails_alone(start):
    Path("sitecustomize.py").write_text(
        "import os, sys\n"
        "def die(event, arguments):\n"
        "    if event == 'open' and str(arguments[0]).endswith('03.png'):\n"
        "        os._exit(9)\n"
        "if 'spawn_main' in str(sys.orig_argv):\n"
        "    sys.addaudithook(die)\n"
    )
    for name in NAMES[:6]:
        picture().save(name)
    process = start("-j2", *NAMES[:6], env=os.environ | {"PYTHONPATH": os.getcwd()})
    out, err = process.communicate()
    assert (process.returncode, err[:36]) == (1, b"03.png: error: the worker died on th")
    assert b"5 converted, 1 failed" in out


def test_a_full_disk_fails_one_file_and_keeps_its_old_output(start):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))

    photo().save("big.png")
    picture().save("small.png")
    picture().save("big.vvc")
    process = start("--lossless", "--force", "big.png", "small.png", preexec_fn=small_disk)
    assert b"big.png: error: cannot write" in process.communicate()[1]
    assert process.returncode == 1
    assert sorted(os.listdir()) == ["big.png", "big.vvc", "small.png", "small.vvc"]
    assert same(loaded("big.vvc"), picture())


def test_a_terminal_gets_a_progress_bar_and_names_stay_text(start):
    photo().save("[red]a.png")
    ours, theirs = pty.openpty()
    process = start("[red]a.png", stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"})
    os.close(theirs)
    shown = b""
    with suppress(OSError):  # Linux's way to say that the other end has closed
        while more := os.read(ours, 4096):
            shown += more
    os.close(ours)
    assert process.wait() == 0
    assert b"100%" in shown
    assert b"[red]a.png -> [red]a.vvc" in shown


@pytest.mark.parametrize("module", ["PIL.Image", "numpy", "click"])
def test_ctrl_c_while_the_command_is_importing_prints_nothing(start, module):
    Path("sitecustomize.py").write_text(
        "import signal, sys\n"
        "def interrupt(event, arguments):\n"
        f"    if event == 'import' and arguments[0] == {module!r}:\n"
        "        signal.raise_signal(signal.SIGINT)\n"
        "sys.addaudithook(interrupt)\n"
    )
    process = start("a.png", env=os.environ | {"PYTHONPATH": os.getcwd()})
    assert (process.communicate(), process.returncode) == ((b"", b""), 130)


def test_a_callers_pool_that_is_broken_or_shut_down_blames_no_file():
    picture().save("a.png")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        wait([pool.submit(os._exit, 1)])
        assert "the executor broke" in convert_files(["a.png"], executor=pool)[0].reason
    with ThreadPoolExecutor(1) as pool:
        pool.shutdown()
        assert "did not take this file" in convert_files(["a.png"], executor=pool)[0].reason


def test_a_cancelled_task_gets_a_sentence():
    class Cancelling(Executor):
        def submit(self, *arguments):
            future = Future()
            future.cancel()
            return future

    picture().save("a.png")
    assert "was cancelled" in convert_files(["a.png"], executor=Cancelling())[0].reason


def test_the_callers_limit_on_pixels_holds_in_other_processes(monkeypatch):
    picture().save("a.png")
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 100)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert "over the limit of 200" in convert_files(["a.png"], executor=pool)[0].reason


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert workers.local_workers(128).start.args == (61,)
