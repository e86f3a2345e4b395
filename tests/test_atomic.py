import os
import stat
import tempfile
from pathlib import Path

import pytest

from tests.support import loaded, picture, python, same
from vvformat.atomic import replacing


def test_a_replaced_output_keeps_its_permissions_and_its_link(run):
    picture().save("a.png")
    picture(seed=1).save("real.vvc")
    os.chmod("real.vvc", 0o640)
    Path("a.vvc").symlink_to("real.vvc")
    run("vvconvert a.png --force --preserve")
    assert (Path("a.vvc").is_symlink(), same(loaded("real.vvc"), picture())) == (True, True)
    assert stat.S_IMODE(os.stat("real.vvc").st_mode) == 0o640


def test_the_bytes_are_private_until_they_are_on_the_disk_and_renamed(monkeypatch):
    Path("a").write_text("old")
    flushed = []
    monkeypatch.setattr(
        os, "fsync", lambda file: flushed.append((os.fstat(file).st_size, Path("a").read_text()))
    )
    with replacing(Path("a")) as temporary:
        temporary.write_text("newer")
        assert stat.S_IMODE(temporary.stat().st_mode) == 0o600
    assert (flushed, Path("a").read_text()) == ([(5, "old")], "newer")


AS_A_COLLEAGUE = """
import os, sys
from pathlib import Path
from vvformat.atomic import replacing
from vvformat.notes import collecting
os.setgroups([int(sys.argv[2])]), os.setgid(60002), os.setuid(60002)
with collecting() as notes, replacing(Path(sys.argv[1])) as temporary:
    temporary.write_text("new")
print(*notes)
"""


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as two users")
@pytest.mark.parametrize(("member_of", "group"), [(60100, 60100), (60200, 60002)])
def test_a_colleague_keeps_the_group_or_is_told_that_it_changes(member_of, group):
    with tempfile.TemporaryDirectory() as folder:
        os.chmod(folder, 0o777)
        (path := Path(folder, "shared")).write_text("old")
        os.chown(path, 60001, 60100)
        said = python(AS_A_COLLEAGUE, path, member_of)
        assert (path.stat().st_gid, "from 60100 to 60002" in said) == (group, group != 60100)


def test_a_replaced_file_keeps_its_extended_attributes():
    Path("a").write_text("old")
    try:
        os.setxattr("a", "user.xdg.tags", b"holiday")
    except (OSError, AttributeError):
        pytest.skip("this file system has no extended attributes")
    with replacing(Path("a")) as temporary:
        temporary.write_text("new")
    assert os.getxattr("a", "user.xdg.tags") == b"holiday"
