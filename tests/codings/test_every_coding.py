"""What holds for any coding. A new one is tested here as soon as it is in the table."""

import io
import os
import pickle
import random
import tracemalloc

import numpy as np
import pytest
from PIL import ImageFile
from recipes.forge import MODES
from recipes.valid import pattern

from tests.forgeries import damaged
from tests.support import loaded, page, picture, saved, tree_of
from vvformat import Limits, VVCError, codings, modes
from vvformat.codings.table import CODING_NUMBERS
from vvformat.file.header import Header
from vvformat.file.reading import read_parts
from vvformat.file.signature import SIGNATURE
from vvformat.file.writing import build_part
from vvformat.metadata import NO_METADATA
from vvformat.tree.sharing import share_frames
from vvformat.tree.skeleton import Skeleton

FUZZED = int(os.environ.get("FUZZ_FILES", "3000")) // 10
every_coding = pytest.mark.parametrize(
    "coding",
    [codings.by_number(number) for number in CODING_NUMBERS.values()],
    ids=list(CODING_NUMBERS),
)


def coded(coding, name="RGB", size=(37, 22), frames=2):
    """Return the frames, their skeleton and a payload. No other coding is fallen back on."""
    mode, pixels = modes.MODES[name], [pattern(name, size, seed) for seed in range(frames)]
    skeleton = share_frames(size, mode, pixels)
    if not coding.can_hold(skeleton, mode):
        pytest.skip("the coding says that it cannot hold this")
    return pixels, skeleton, coding.encode(skeleton, mode, lambda done, size: None)


def file_of(coding, payload, name="RGB", size=(37, 22), frames=2):
    header = Header(size, modes.MODES[name], frames, coding, lossless=True, more_parts=False)
    return SIGNATURE + build_part(header, NO_METADATA, payload, None, compact=False)


def test_numbers_are_distinct_and_the_reserved_ones_stay_unknown():
    assert len(set(CODING_NUMBERS.values())) == len(CODING_NUMBERS)
    for find, number in ((codings.by_number, 4), (modes.mode_numbered, 12)):
        with pytest.raises(VVCError, match=f"{number} is unknown"):
            find(number)


@every_coding
def test_its_record_has_the_name_of_its_line_and_survives_a_pickle(coding):
    assert codings.by_number(coding.number) is pickle.loads(pickle.dumps(coding)) is coding


@every_coding
@pytest.mark.parametrize("size", [(37, 22), (3, 70)])
@pytest.mark.parametrize("name", MODES)
def test_every_frame_comes_back_as_pixels_and_as_a_tree(coding, name, size):
    pixels, skeleton, payload = coded(coding, name, size)
    data = file_of(coding, payload, name, size)
    (part,) = read_parts(io.BytesIO(data), Limits())
    decoder, tree = part.body.decoder(), tree_of(data)
    for frame in (1, 0):
        assert np.asarray(decoder.pixels(frame)).tobytes() == pixels[frame].tobytes()
        assert tree.render(frame=frame).tobytes() == pixels[frame].tobytes()
    assert part.body.counts in (None, skeleton.counts)


@every_coding
def test_the_limits_see_what_it_costs(coding):
    _, skeleton, payload = coded(coding)
    data = file_of(coding, payload)
    with pytest.raises(VVCError, match="types are over the limit"):
        tree_of(data, limits=Limits(types=sum(skeleton.counts) // 4))
    if coding.rewards_prediction:  # It has a model, whose time follows the blocks.
        with pytest.raises(VVCError, match="blocks are over the limit"):
            tree_of(data, limits=Limits(blocks=skeleton.leaves // 4))


@every_coding
def test_a_flat_picture_is_charged_for_its_area_unless_it_is_never_drawn(coding):
    mode, side = modes.MODES["L"], 1024
    payload = coding.encode(Skeleton.blank((side, side), 1), mode, lambda done, size: None)
    body = coding.read(codings.Outline((side, side), mode, 1), payload, False)
    tracemalloc.start()
    body.decoder().skeleton(range(1))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert body.types >= side**2 // 3 or peak < side**2 // 2


@every_coding
def test_a_damaged_payload_gives_a_picture_or_a_vvc_error(coding):
    rng, payload, refused = random.Random(0), coded(coding)[2], 0
    for _ in range(FUZZED):
        try:
            assert np.asarray(tree_of(file_of(coding, damaged(payload, rng)))).shape == (
                2,
                22,
                37,
                3,
            )
        except VVCError:
            refused += 1
    assert refused


@every_coding
def test_a_file_that_is_cut_in_its_body_gives_an_image_on_request(coding, monkeypatch):
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    payload = coded(coding)[2]
    data = file_of(coding, payload)
    for length in (0, 1, 7, len(payload) // 2, len(payload) - 1):
        image = loaded(data[: data.index(payload) + length])
        assert (image.size, image.info["lossless"]) == ((37, 22), False)


@pytest.mark.parametrize("name", codings.choices())
def test_naming_it_gets_it(name):
    image = picture("P", (64, 48))
    (part,) = read_parts(io.BytesIO(data := saved(image, coding=name)), Limits())
    assert (part.front.header.coding.name, loaded(data).tobytes()) == (name, image.tobytes())


@pytest.mark.compiled
@pytest.mark.parametrize("name", codings.choices())
def test_it_stands_in_front_of_a_layer_unless_it_asks_for_release_1(name):
    (part,) = read_parts(io.BytesIO(saved(page(), quality=70, coding=name)), Limits())
    assert (part.layer is None) == codings.choose(name).asks_for_release_1
