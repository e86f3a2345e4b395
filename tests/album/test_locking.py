import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import vvformat
from tests.support import picture
from vvformat.album.locking import locked

HOLD = """
import pathlib, time
from vvformat.album.locking import locked
with locked(pathlib.Path("a.vvc")):
    print("held", flush=True)
    time.sleep(100)
"""


def test_runs_that_add_to_one_album_at_once_all_get_their_pictures_in(start):
    names = [f"{number}.png" for number in range(3)]
    for seed, name in enumerate(names):
        picture(seed=seed).save(name)
    Path("link.vvc").symlink_to("a.vvc")
    with locked(Path("link.vvc")):
        runs = [start(name, "--album", "a.vvc") for name in names]
        assert all(b"waiting for another program" in run.stderr.readline() for run in runs)
    assert [run.wait(60) for run in runs] == [0] * 3
    with vvformat.Album("a.vvc") as album:
        assert list(album) == names
    assert sorted(os.listdir()) == [*names, "a.vvc", "link.vvc"]


def test_write_album_waits_and_a_killed_writer_leaves_no_stale_lock():
    with (
        ThreadPoolExecutor(1) as pool,
        subprocess.Popen([sys.executable, "-c", HOLD], stdout=subprocess.PIPE) as holder,
    ):
        try:
            assert holder.stdout.readline() == b"held\n"
            writing = pool.submit(vvformat.write_album, {"a": picture()}, "a.vvc")
            with pytest.raises(TimeoutError):
                writing.result(1)
        finally:
            holder.kill()
        writing.result(60)
    assert os.listdir() == ["a.vvc"]


def test_removing_the_lock_file_lets_no_second_writer_in():
    Path("count").write_text("0")

    def add_one(_):
        with locked(Path("a.vvc")):
            count = int(Path("count").read_text())
            time.sleep(0.001)
            Path("count").write_text(str(count + 1))

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(add_one, range(120)))
    assert Path("count").read_text() == "120"
