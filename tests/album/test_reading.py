import io
import multiprocessing
import pickle
import random
import zlib
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image, ImageSequence
from recipes import forge
from recipes.forge_albums import Album, Member, album_of, bare

import vvformat
from tests.albums import album_in, either_kind, flipped, mask, packed, shot, shots
from tests.support import opened, picture, same, saved, tree_of
from vvformat import Limits, VVCError
from vvformat.codings.context.base import DecodedBase
from vvformat.codings.quick.references import DecodedReference

pytestmark = pytest.mark.compiled

SHOTS = shots()
NAMES = list(SHOTS)


@pytest.fixture(scope="module", params=[None, "context"])
def data(request):
    return packed(SHOTS, coding=request.param)


@pytest.fixture
def decoded_bases(monkeypatch):
    made = []
    for kind in (DecodedBase, DecodedReference):
        monkeypatch.setattr(
            kind, "__init__", lambda *a, real=kind.__init__, **k: made.append(real(*a, **k))
        )
    return made


def chain_of(forged, number):
    """Return the commons that a member starts from."""
    chain = [forged.members[number].base - 1]
    while forged.parents and forged.parents[chain[-1]]:
        chain.append(chain[-1] - forged.parents[chain[-1]])
    return chain


def without_copy(data):
    return data[: data.rindex(forge.SIGNATURE)] if album_of(data).parents is not None else data


def readable(album):
    found = []
    for name in album:
        try:
            found += [name] * same(album[name], SHOTS[name])
        except VVCError as error:
            assert f"member {name!r}: " in str(error)  # noqa: PT017
    return found


def test_opening_reads_only_the_index_and_a_member_only_its_base_and_itself(data):
    class Counted(io.BytesIO):
        given = 0

        def read(self, length=-1):
            self.given += len(piece := super().read(length))
            return piece

    stream, forged = Counted(data), album_of(data)
    album, index = vvformat.Album(stream), len(without_copy(data)) - len(forged.pieces())
    assert (NAMES[3] in album, "other" in album, len(album)) == (True, False, 12)
    assert stream.given < index + 50
    stream.given = 0
    album[NAMES[3]], album[NAMES[7]]
    commons = [forged.commons[n] for n in {*chain_of(forged, 3), *chain_of(forged, 7)}]
    assert stream.given == sum(
        len(p) + 4 for p in (*commons, *(forged.members[n].piece for n in (3, 7)))
    )


def test_threads_share_the_bases_and_get_the_right_pictures(data, decoded_bases):
    album, names = album_in(data), random.Random(0).choices(NAMES, k=150)
    with ThreadPoolExecutor(6) as pool:
        assert all(pool.map(lambda name: same(album[name], SHOTS[name]), names))
    assert len(decoded_bases) == len(album_of(data).commons)


@pytest.mark.parametrize(("limit", "decodings"), [(1 << 23, 2), (1 << 17, 3)])
def test_bases_are_let_go_of_when_they_would_take_too_much_memory(limit, decodings, decoded_bases):
    images = SHOTS | {str(n): mask(n) for n in range(20)}
    album = album_in(packed(images, coding="context"), limits=vvformat.Limits(base=limit))
    decoded_bases.clear()
    assert all(same(album[name], images[name]) for name in ("1", "2", NAMES[0], "3"))
    assert len(decoded_bases) == decodings


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers_can_use_an_album_at_the_same_time(data, method):
    Path("shots.vvc").write_bytes(data)
    with vvformat.Album("shots.vvc") as album:
        context = multiprocessing.get_context(method)
        with ProcessPoolExecutor(2, context) as pool:
            assert [
                same(image, SHOTS[n])
                for n, image in zip(NAMES, pool.map(album.get, NAMES), strict=True)
            ] == [True] * 12


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_forked_children_neither_share_a_position_nor_inherit_a_held_lock(data):
    Path("shots.vvc").write_bytes(data)
    with vvformat.Album("shots.vvc") as album, album._reader._bases._lock():

        def work():
            assert all(readable(album) == NAMES for _ in range(10))

        children = [multiprocessing.get_context("fork").Process(target=work) for _ in range(3)]
        for child in children:
            child.start()
        for child in children:
            child.join(60)
            child.kill()
    assert [child.exitcode for child in children] == [0] * 3


def test_images_outlive_the_album_and_are_the_callers_own(data):
    with album_in(data) as album:
        first, second = album[NAMES[0]], album[NAMES[0]]
    first.paste("red", (0, 0, 9, 9))
    assert same(second, SHOTS[NAMES[0]])
    with pytest.raises(ValueError, match="the album is closed"):
        album[NAMES[0]]
    with pytest.raises(TypeError, match="opened by its path"):
        pickle.dumps(album)
    assert album.get("other") is None


def test_damage_to_a_member_loses_that_one_and_an_end_that_is_cut_off_the_last(data):
    members = album_of(data).members
    longest = max(range(12), key=lambda number: len(members[number].piece))
    assert (
        readable(album_in(flipped(data, members[longest].piece)))
        == NAMES[:longest] + NAMES[longest + 1 :]
    )
    assert readable(album_in(without_copy(data)[:-1])) == NAMES[:-1]


def test_a_stream_that_goes_wrong_under_a_right_checksum_leaves_the_base_as_it_was(data):
    forged = album_of(data)
    number = max(range(12), key=lambda number: len(forged.members[number].piece))
    piece = forged.members[number].piece
    album = album_in(forged.with_member(number, piece=piece[:-30] + bytes(range(30))).file())
    assert readable(album) == readable(album) == NAMES[:number] + NAMES[number + 1 :]


def test_damage_to_a_base_loses_only_its_members():
    data = packed(SHOTS | {"deep": picture("I;16")})
    album = album_in(flipped(data, album_of(data).commons[0]))
    for name in NAMES[:2]:
        with pytest.raises(VVCError, match=f"^member '{name}': damaged: the checksum of its base"):
            album[name]
    assert same(album["deep"], picture("I;16"))


@either_kind
def test_no_flipped_bit_and_no_cut_gives_a_wrong_picture(coding):
    images = {str(n): mask(n // 2, (24, 20)) for n in range(4)}
    for image in images.values():
        image.putpalette(bytes(range(27)))
    good = without_copy(packed(images, coding=coding))
    flips = (
        good[:at] + bytes([good[at] ^ 1 << at % 8]) + good[at + 1 :] for at in range(len(good))
    )
    for data in (*flips, *(good[:length] for length in range(len(good)))):
        with pytest.raises(VVCError):
            assert all(same(image, images[name]) for name, image in album_in(data).items())


def test_a_single_image_is_no_album():
    Path("one.vvc").write_bytes(saved(picture()))
    with pytest.raises(VVCError, match=r"'one\.vvc': this is a single \.vvc image"):
        vvformat.Album("one.vvc")


@pytest.mark.parametrize("name", ["members", "index", "base", "types", "blocks", "pixels"])
def test_each_limit_can_be_set(data, name):
    with pytest.raises(VVCError, match=f"over the limit of 1; .* called '{name}'"):
        dict(album_in(data, limits=Limits(**{name: 1})))


def test_the_members_share_the_work_that_the_file_allows_and_each_counts_once():
    (member,) = album_of(packed({"flat": Image.new("1", (4096, 4096))})).members
    members = [replace(member, name=b"%d" % number) for number in range(20)]
    album = album_in(Album([], members).file(), limits=Limits.for_uploads())
    for _ in range(20):
        album._reader.parts(0)
    with pytest.raises(VVCError, match=r"member '11': .* limit called 'work'"):
        [album._reader.parts(n) if n < 11 else album[str(n)] for n in range(20)]


def one_pixel(name):
    return Member.of(name, forge.header((1, 1), "L", forge.STORED), ("B", b"\0"))


def test_the_index_counts_each_page_and_what_it_inflates_to():
    album = Album([], [one_pixel(b"a")])
    needed = len(zlib.compress(album.page())) + 256 + len(album.page())
    assert list(album_in(album.file(), limits=Limits(index=needed))) == ["a"]
    with pytest.raises(VVCError, match=f"{needed} bytes of index are over the limit"):
        album_in(album.file(), limits=Limits(index=needed - 1))


def test_shared_metadata_counts_as_a_common_and_then_as_its_chunks():
    common = bare(("z", bytes(100)))
    data = Album([common], [replace(one_pixel(b"a"), shared=[0])]).file()
    needed = len(common) + 256 + 100 + 256
    assert album_in(data, limits=Limits(metadata=needed))["a"].size == (1, 1)
    with pytest.raises(VVCError, match=f"{needed} bytes of metadata are over the limit"):
        album_in(data, limits=Limits(metadata=needed - 1))["a"]


@pytest.mark.parametrize(("types", "splits"), [(200_000, 0), (1, 10_000)])
def test_the_bases_of_an_album_share_its_work(types, splits):
    """Each base claims a little over 1,000 units a byte, and is refused before any decoding."""
    base = bytes([1, 16, 16]) + forge.numbers(types, splits, 1, 0)
    reader = album_in(Album([base] * 2, []).file(), limits=Limits(work=2000))._reader
    with pytest.raises(VVCError, match="the base says there are no frames"):
        reader.base(0)
    with pytest.raises(VVCError, match="called 'work'"):
        reader.base(1)


def test_a_thin_member_counts_the_types_of_its_base_that_its_root_has_room_for():
    header = forge.header((2048, 1), "L", forge.CONTEXT)
    member = replace(Member.of(b"a", header, ("B", forge.numbers(0, 1, 0, 1))), base=1)
    data = Album([b""], [member]).file()
    assert album_in(data, limits=Limits(work=900))._reader.parts(0)
    with pytest.raises(VVCError, match="called 'work'"):
        album_in(data, limits=Limits(work=800))._reader.parts(0)


class TestThroughPillow:
    def test_the_frames_of_all_members_follow_each_other(self):
        animation = opened(saved(shot(1), save_all=True, append_images=[shot(2)]))
        image = opened(packed({"mask": mask(1), "both": animation, "last": picture("F")}))
        wanted = [mask(1), shot(1), shot(2), picture("F")]
        assert (image.n_frames, image.is_animated, image.mode) == (4, True, "P")
        names = [frame.info["name"] for frame in ImageSequence.Iterator(image)]
        assert names == ["mask", "both", "both", "last"]
        for frame in (2, 0, 3, 1):
            image.seek(frame)
            assert same(image, wanted[frame])

    def test_damage_to_the_first_member_leaves_the_others_and_verify_names_it(self):
        data = packed({"first": picture("F"), **SHOTS})
        image = opened(flipped(data, album_of(data).members[0].piece))
        for action in (image.load, image.verify):
            with pytest.raises(VVCError, match="member 'first': damaged"):
                action()
        image.seek(4)
        assert same(image, SHOTS[NAMES[3]])
        with pytest.raises(VVCError, match=f"member '{NAMES[-1]}': truncated"):
            opened(without_copy(data)[:-1]).verify()

    def test_an_empty_album_is_a_mapping_but_no_image(self):
        assert dict(album_in(packed({}))) == {}
        with pytest.raises(VVCError, match="no members"):
            opened(packed({}))


def test_read_gives_the_tree_of_a_member(data):
    assert tree_of(data, part=5).render(reduce=2).shape == (80, 120, 3)
    assert tree_of(data, part=5).render().tobytes() == shot(5).tobytes()
    damaged = flipped(data, album_of(data).members[0].piece)
    assert vvformat.count_parts(io.BytesIO(damaged)) == 12
    assert tree_of(damaged, part=5).size == (240, 160)
