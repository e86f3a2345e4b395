"""Albums in the JavaScript decoder: members on request, in any order, and each for itself."""

import hashlib
import json
import random
import subprocess

import pytest
from recipes.forge_albums import album_of, bare, bare_chunks_of

from tests.albums import packed
from tests.programs import program
from tests.support import CONFORMANCE, SAMPLES, sample
from tests.web.support import cut_in_last_member

# The bytes are wiped once the album is open. Every inventory of types draws one random seed,
# and every reference takes one copy of the lanes.
PRELUDE = """
const VVC = require(process.argv[1]), bytes = require("node:fs").readFileSync(0);
const [limits, given] = JSON.parse(process.argv[2]);
let inventories = 0, references = 0;
Math.random = () => 1 / ++inventories;
Int16Array.prototype.slice = function () { return references++, Int16Array.from(this); };
const attempt = (action) => {
  try { return action(); } catch (error) { return `${error.rule ?? error.name}: ${error.message}`; }
};
const hash = (file) =>
  require("node:crypto").createHash("sha256").update(VVC.allPixels(file)).digest("hex");
const file = attempt(() => VVC.decode(bytes, limits));
const member = (name) => attempt(() => hash(file.album.decode(name)));
bytes.fill(0);
"""


def ask(data, expression, given=None, **limits):
    code = f"{PRELUDE}console.log(JSON.stringify({expression}))"
    command = [program("node"), "-e", code, SAMPLES / "web" / "vvc.js", json.dumps([limits, given])]
    return json.loads(subprocess.check_output(command, input=data))


def album_of_shots(**options):
    """An album of overlapping screenshots and two scraps, and the hash of each."""
    boxes = [(0, 16 * n, 200, 16 * n + 90) for n in range(6)] + [(9, 9, 17, 17), (50, 3, 59, 12)]
    images = {f"shots/{n}.png": sample("interface", "RGB", box) for n, box in enumerate(boxes)}
    hashes = {name: hashlib.sha256(image.tobytes()).hexdigest() for name, image in images.items()}
    return packed(images, **options), hashes


@pytest.fixture(scope="module")
def shots():
    return album_of_shots()


def chain_of(album, member):
    """Return the numbers of the references that a member needs."""
    chain = [member.base - 1] if member.base else []
    while chain and album.parents[chain[-1]]:
        chain.append(chain[-1] - album.parents[chain[-1]])
    return chain


def test_members_come_in_any_order_and_their_base_is_decoded_once():
    data, hashes = album_of_shots(coding="context")
    names = random.Random(1).choices(list(hashes), k=40)
    assert {member.base for member in album_of(data).members} - {0} == {1}
    assert ask(data, "[given.map(member), inventories]", names) == [[hashes[n] for n in names], 1]


def test_members_come_in_any_order_and_each_reference_is_decoded_once(shots):
    data, hashes = shots
    album, names = album_of(data), random.Random(1).choices(list(hashes), k=40)
    used = {number for member in album.members for number in chain_of(album, member)}
    assert len(used) > 1
    answers = ask(data, "[given.map(member), references]", names)
    assert answers == [[hashes[name] for name in names], len(used)]


def test_a_member_decodes_only_its_own_chain(shots):
    data, hashes = shots
    album = album_of(data)
    for member, (name, expected) in zip(album.members, hashes.items(), strict=True):
        answers = ask(data, "[member(given), references]", name)
        assert answers == [expected, len(chain_of(album, member))]


def test_a_damaged_page_loses_only_its_members_and_the_list_of_names(shots):
    data, hashes = shots
    album = album_of(data)
    damaged = album.file(album.page(0, 4) + b"\1", album.page(4, 8))
    expression = "[given.map(member), attempt(() => file.album.names)]"
    members, names = ask(damaged, expression, list(hashes))
    assert names.startswith("malformed")
    assert members == [names] * 4 + list(hashes.values())[4:]


def test_nothing_is_decoded_until_a_part_is_asked_for(shots):
    data, hashes = shots
    answers = ask(data, "[file.album.names, file.parts.length, references, file.parts[6].width]")
    assert answers == [list(hashes), 8, 0, 8]


def test_a_member_that_fails_half_way_loses_only_itself(shots):
    data, hashes = shots
    album = album_of(data)
    place = max(range(8), key=lambda place: len(album.members[place].piece))
    *chunks, (tag, body) = bare_chunks_of(album.members[place].piece)
    damaged = album.with_member(place, piece=bare(*chunks, (tag, body[:-3]))).file()
    name = list(hashes)[place]
    refusal, *others = ask(damaged, "given.map(member)", [name, *hashes])
    assert f'member "{name}"' in refusal
    assert others == list((hashes | {name: refusal}).values())


def test_an_album_that_is_cut_short_keeps_its_earlier_members(shots):
    data, hashes = shots
    *kept, lost = ask(cut_in_last_member(data), "file.album.names.map(member)")
    assert kept == list(hashes.values())[:-1]
    assert lost == 'truncated: member "shots/7.png": its piece ends too soon'


def test_a_name_that_is_not_there_is_the_fault_of_the_caller(shots):
    assert ask(shots[0], 'member("x")') == 'RangeError: the album has no member "x"'


def test_a_file_that_is_no_album_says_so():
    assert ask((CONFORMANCE / "valid" / "parts-plain.vvc").read_bytes(), "file.album") is None


def test_limits_hold_for_each_member_alone_and_for_the_album(shots):
    data, hashes = shots
    assert ask(data, "file.album.names.map(member)", frames=1, members=8) == list(hashes.values())
    assert ask(data, "file", members=7).startswith("limit-members")
    assert ask(data, "file", index=256).startswith("limit-index")
    assert ask(data, 'member("shots/0.png")', base=256).startswith("limit-base")


def test_members_may_be_in_the_quick_coding():
    images = {f"{n}.png": sample("interface", "RGB", (0, 40 * n, 200, 200)) for n in range(3)}
    hashes = [hashlib.sha256(image.tobytes()).hexdigest() for image in images.values()]
    expression = "[file.album.names.map(member), file.parts.map((tree) => tree.coding)]"
    assert ask(packed(images, lossless=True, coding="quick"), expression) == [hashes, ["quick"] * 3]
