"""An album that reaches another process, by a fork or a pickle, is still that album."""

import gzip
import io
import multiprocessing
import os
import pickle
import shutil
import tarfile
import tempfile
import zipfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest

import vvformat

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")

PICTURES = {str(n): np.random.default_rng(n).integers(0, 256, (70, 70), "u1") for n in range(12)}


def filled(file):
    file.write(Path("a.vvc").read_bytes())
    file.seek(0)
    return file


def gzipped(stack):
    Path("a.gz").write_bytes(gzip.compress(Path("a.vvc").read_bytes()))
    return gzip.open("a.gz")


def zipped(stack):
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.write("a.vvc")
    return stack.enter_context(zipfile.ZipFile("a.zip")).open("a.vvc")


def tarred(stack):
    with tarfile.open("a.tar", "w") as archive:
        archive.add("a.vvc")
    return stack.enter_context(tarfile.open("a.tar")).extractfile("a.vvc")


STREAMS = {
    "r+b": lambda stack: Path("a.vvc").open("r+b"),  # noqa: SIM115
    "temporary": lambda stack: filled(tempfile.TemporaryFile()),  # noqa: SIM115
    "named": lambda stack: filled(tempfile.NamedTemporaryFile()),  # noqa: SIM115
    "spooled": lambda stack: filled(tempfile.SpooledTemporaryFile(10)),  # noqa: SIM115
    "memory": lambda stack: filled(io.BytesIO()),
    "gzip": gzipped,
    "zip": zipped,
    "tar": tarred,
}


@pytest.fixture(autouse=True)
def _an_album(_in_an_empty_folder):
    vvformat.write_album(PICTURES, "a.vvc")


def in_forks(work, count):
    children = [multiprocessing.get_context("fork").Process(target=work) for _ in range(count)]
    for child in children:
        child.start()
    for child in children:
        child.join(60)
        child.kill()
    return [child.exitcode for child in children]


@pytest.mark.parametrize("kind", STREAMS)
def test_forked_children_share_any_stream(kind):
    def work():
        for name in 20 * list(PICTURES):
            assert np.array_equal(album[name], PICTURES[name])

    with ExitStack() as stack:
        album = vvformat.Album(stack.enter_context(STREAMS[kind](stack)))
        assert in_forks(work, 3) == [0] * 3
        work()


def test_a_stream_that_is_too_long_to_copy_is_refused_in_the_child_alone(monkeypatch):
    def work():
        with pytest.raises(ValueError, match="open it by its path"):
            album["0"]

    monkeypatch.setattr("vvformat.file.album.storage.MOST_COPIED", 100)
    with gzipped(None) as stream:
        album = vvformat.Album(stream)
        assert in_forks(work, 1) == [0]
        assert np.array_equal(album["0"], PICTURES["0"])


def test_a_pickle_refuses_another_album_with_the_same_index_but_takes_a_copy():
    with vvformat.Album("a.vvc") as album:
        shutil.copy("a.vvc", "copy.vvc")
        vvformat.write_album(PICTURES | {"3": PICTURES["4"]}, "a.vvc")
        pickled = pickle.dumps(album)
    with (
        pickle.loads(pickled) as other,
        pytest.raises(vvformat.VVCError, match=r"a\.vvc.*has been replaced"),
    ):
        other["3"]
    os.replace("copy.vvc", "a.vvc")
    with pickle.loads(pickled) as copy:
        assert np.array_equal(copy["3"], PICTURES["3"])


def test_a_pickle_follows_the_file_and_not_a_link_that_has_moved_on():
    vvformat.write_album({}, "b.vvc")
    os.symlink("a.vvc", "latest.vvc")
    with vvformat.Album("latest.vvc") as album:
        os.remove("latest.vvc")
        os.symlink("b.vvc", "latest.vvc")
        with pickle.loads(pickle.dumps(album)) as copy:
            assert list(copy) == list(PICTURES)
