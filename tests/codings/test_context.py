"""The one source of the context coding, compiled and interpreted."""

import json
import os
import shutil
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image

import vvformat
from tests.support import CONFORMANCE, ROOT, loaded, photo, python, sample, saved, tree_of, written

pytestmark = pytest.mark.compiled

PROGRAM = """
import hashlib, io, json, pathlib, sys, warnings
import numpy as np
sys.modules["cython"] = None  # it is needed only to build
import vvformat
from vvformat.cli.vvconvert import vvconvert
from vvformat.encoder.photo.patch import Transformed
from vvformat.encoder.photo.tuning import FOR_PSNR, FOR_THE_EYE

def digest(tree, **options):
    stream = io.BytesIO()
    vvformat.write(tree, stream, **options)
    return hashlib.sha256(stream.getvalue()).hexdigest()

with warnings.catch_warnings(record=True, action="always") as caught:
    trees = [vvformat.read(path) for path in sys.argv[1:]]
    digests = [digest(tree, coding=coding) for tree in trees for coding in ("context", "deflate")]
    digests.append(digest(vvformat.encode(trees[-1].render(), quality=70, coding="context")))
    digests += [hashlib.sha256(tree.render().tobytes()).hexdigest() for tree in trees]
    for tuning in (FOR_PSNR, FOR_THE_EYE):
        digests.append(Transformed(trees[-1].render(), tuning).coded(3)[0].hex())
default = "deflate" if digest(trees[0]) == digests[1] else "context"
print(json.dumps([digests, default, [str(warning.message) for warning in caught]]))
vvconvert.main(["--version"], "vvconvert")
"""


def test_the_interpreted_source_writes_the_same_bytes_and_warns_once(tmp_path):
    ignored = shutil.ignore_patterns("*.so", "*.pyd")
    shutil.copytree(ROOT / "vvformat", tmp_path / "vvformat", ignore=ignored)
    names = ("mode-*", "frames", "lossy-edges", "random-tiles", "size-33x31")
    files = [path for name in names for path in sorted(CONFORMANCE.glob(f"valid/{name}-context.*"))]
    files[1:1] = sorted(CONFORMANCE.glob("valid/layer-random-*-35x19.vvc"))
    (fast, fast_version), (slow, slow_version) = (
        python(PROGRAM, *files, cwd=folder).splitlines() for folder in (ROOT, tmp_path)
    )
    digests, default, (warning,) = json.loads(slow)
    assert json.loads(fast) == [digests, "context", []]
    assert default == "deflate"
    assert "interpreted" in warning
    assert "C compiler" in warning
    assert "context coding: compiled" in fast_version
    assert "context coding: interpreted" in slow_version


def test_threads_do_not_disturb_each_other():
    images = [sample(name) for name in ("text", "interface", "chart", "tiles")] * 2
    with ThreadPoolExecutor(4) as pool:
        files = list(pool.map(saved, images))
        assert files == list(map(saved, images))
        assert [back.tobytes() for back in pool.map(loaded, files)] == [i.tobytes() for i in images]


@pytest.fixture(scope="module")
def long_file():
    return saved(photo(size=(300, 400)).resize((900, 900)), lossless=True, coding="context")


def walking(thread):
    return sys._current_frames()[thread.ident].f_code.co_name == "_decode"


def test_other_threads_run_while_the_walk_does(long_file):
    reader, seen = threading.Thread(target=tree_of, args=(long_file,)), False
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)  # so that only letting go of the GIL gives this thread a turn
    try:
        reader.start()
        while not seen and reader.is_alive():
            seen = walking(reader)
            reader.join(0.001)
    finally:
        sys.setswitchinterval(interval)
    reader.join()
    assert seen


def test_ctrl_c_is_answered_inside_the_walk(long_file):
    main, done = threading.current_thread(), threading.Event()

    def interrupt():
        while not done.wait(0.001):
            if walking(main):
                return os.kill(os.getpid(), signal.SIGINT)
        return None

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts deaf to it
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        tree_of(long_file)
    done.set()
    assert any("pause" in entry.name for entry in caught.traceback)


def test_many_distinct_floats_survive():
    pixels = np.random.default_rng(0).normal(size=(300, 300)).astype(np.float32).cumsum(axis=1)
    assert (
        tree_of(written(vvformat.encode(pixels), coding="context")).render().tobytes()
        == pixels.tobytes()
    )


def test_twenty_screenshots_that_differ_in_a_corner_cost_little_more_than_one():
    first, *others = frames = [sample("interface") for _ in range(20)]
    for number, frame in enumerate(frames):
        frame.paste(Image.new("RGB", (9, 9), (12 * number, 0, 0)), (770 + number, 480))
    assert len(saved(first, save_all=True, append_images=others)) < 1.1 * len(saved(first))
