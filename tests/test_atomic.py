import os
import stat
from pathlib import Path

from tests.support import loaded, picture, same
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
