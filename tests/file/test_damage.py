import os
import warnings

import pytest
from decode import pixels_of
from PIL import Image, ImageFile
from recipes import forge

import vvformat
from tests.forgeries import damaged_files
from tests.support import CODINGS, loaded, opened, photo, picture, same, sample, saved

FUZZ_FILES = int(os.environ.get("FUZZ_FILES", "3000"))

pytestmark = pytest.mark.filterwarnings("ignore:.*use vvformat.decode_array")


@pytest.mark.parametrize("coding", CODINGS)
def test_every_cut_and_every_flipped_bit_is_refused(coding):
    good = saved(picture(size=(9, 7)), v=4, coding=coding, dpi=(96, 96))
    cuts = [good[:length] for length in range(4, len(good))]
    flips = [
        good[:at] + bytes([good[at] ^ 1 << bit]) + good[at + 1 :]
        for at in range(4, len(good))
        for bit in range(8)
    ]
    for data in cuts + flips:
        with pytest.raises(vvformat.VVCError):
            loaded(data)


def test_damage_behind_a_right_checksum_gives_an_image_or_a_refusal(monkeypatch):
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 200_000)
    monkeypatch.setattr(vvformat.VVCImageFile, "limits", vvformat.Limits(frames=50))
    outcomes = set()
    for number, data in enumerate(damaged_files(seed=0, count=FUZZ_FILES)):
        cut = number % 5 == 0
        monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", cut)
        try:
            with warnings.catch_warnings(action="ignore", category=Image.DecompressionBombWarning):
                pixels_of(opened(data[: -5 if cut else None]))
            outcomes.add("image")
        except (vvformat.VVCError, Image.DecompressionBombError) as error:
            outcomes.add(str(error)[:22])
    assert {"image", "damaged: the stream ha", "damaged: the body does"} < outcomes


class TestLoadTruncatedImages:
    @pytest.fixture(autouse=True)
    def _allowed(self, monkeypatch):
        monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)

    def test_the_context_coding_gives_what_arrived_and_blanks_the_rest(self):
        image = sample("text", box=(32, 70, 160, 198))
        data = saved(image, coding="context")
        back = loaded(data[: 2 * len(data) // 3])
        assert same(back.crop((0, 0, 64, 64)), image.crop((0, 0, 64, 64)))
        assert back.crop((64, 64, 128, 128)).getextrema() == (0, 0)
        assert back.info["lossless"] is False

    @pytest.mark.parametrize("coding", CODINGS)
    def test_any_cut_in_the_body_gives_an_image_of_full_size(self, coding):
        data = saved(photo(size=(13, 9)), v=8, coding=coding)
        assert {loaded(data[:length]).size for length in range(21, len(data))} == {(13, 9)}

    @pytest.mark.parametrize("coding", CODINGS)
    def test_a_missing_checksum_loses_no_pixel(self, coding):
        assert same(loaded(saved(picture(), coding=coding)[:-4]), picture())

    def test_damage_is_still_refused_and_verify_still_objects(self):
        data = saved(picture())
        with pytest.raises(vvformat.VVCError, match="checksum"):
            loaded(data[:-1] + bytes([data[-1] ^ 1]))
        with pytest.raises(vvformat.VVCError, match="truncated"):
            opened(data[:-9]).verify()

    def test_verify_objects_to_a_missing_part_and_after_loading(self):
        both = saved(picture(), save_all=True, append_images=[picture("L")])
        for data in (both[: len(saved(picture())) + 5], saved(picture())[:-9]):
            with pytest.raises(vvformat.VVCError, match="truncated"):
                loaded(data).verify()


@pytest.mark.parametrize("mode", ["LA", "RGBA", "CMYK", "F", "YCbCr", "LAB"])
def test_a_transparent_value_is_refused_in_a_mode_that_cannot_have_one(mode):
    body = "B", bytes(forge.VALUE_BYTES[mode])
    data = forge.file(forge.header((1, 1), mode, forge.STORED), ("T", b"\0"), body)
    with pytest.raises(vvformat.VVCError, match=f"does not fit mode {mode}"):
        loaded(data)
