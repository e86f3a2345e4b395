"""Give a freedesktop.org desktop a MIME type, a thumbnailer and a viewer for .vvc files."""

import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from vvformat.file.signature import MIME_TYPE, SIGNATURE
from vvformat.integration.files import SetupError, command_for, removed, user_folder, written

MAGIC_FILE = "vvformat/vvc.magic"
CACHE_UPDATERS = {"update-mime-database": "mime", "update-desktop-database": "applications"}
"""The programs that make the desktop notice a change, and the folder of each."""

MIME_INFO = """\
<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <!-- It has no pattern for names, since H.266 video ends in .vvc too. -->
  <mime-type type="{type}">
    <comment>vvformat image</comment>
    <generic-icon name="image-x-generic"/>
    <magic priority="80"><match type="string" offset="0" value="{signature}H"/></magic>
  </mime-type>
</mime-info>
"""
THUMBNAILER = """\
[Thumbnailer Entry]
Exec={command} %i %o %s
MimeType={type};
"""
APPLICATION = """\
[Desktop Entry]
Type=Application
Name=vvview
Comment=Show vvformat images and albums in the browser
Exec={command} %F
Icon=image-x-generic
MimeType={type};
Categories=Graphics;Viewer;
NoDisplay=true
"""


def install() -> Iterator[str]:
    if sys.platform in ("win32", "darwin"):
        raise SetupError("this works only on the desktops of Linux and BSD")
    home = _data_home()
    for name, text in _files().items():
        yield from written(home / name, text.encode(errors="surrogateescape"))
    yield from _update_caches(home)
    magic = shlex.quote(str(home / MAGIC_FILE))
    yield f"To teach the command file too, run: cat {magic} >> ~/.magic"
    if not all(Path(each).is_relative_to("/usr") for each in (sys.prefix, sys.base_prefix)):
        yield "GNOME's Files will show no thumbnails: its sandbox sees only programs under /usr."


def undo() -> Iterator[str]:
    home = _data_home()
    if lines := [line for name in _files() for line in removed(home / name)]:
        yield from lines
        with suppress(OSError):
            (home / MAGIC_FILE).parent.rmdir()
        yield from _update_caches(home)


def _data_home() -> Path:
    return user_folder("XDG_DATA_HOME", ".local/share")


def _files() -> dict[str, str]:
    signature = "".join(f"\\x{byte:02x}" for byte in SIGNATURE)
    viewer, thumbnailer = (_exec_line(command_for(name)) for name in ("vvview", "thumbnailer"))
    return {
        "mime/packages/vvformat.xml": MIME_INFO.format(type=MIME_TYPE, signature=signature),
        "thumbnailers/vvformat.thumbnailer": THUMBNAILER.format(
            command=thumbnailer, type=MIME_TYPE
        ),
        "applications/vvview.desktop": APPLICATION.format(command=viewer, type=MIME_TYPE),
        MAGIC_FILE: Path(__file__).with_name("vvc.magic").read_text("utf-8"),
    }


def _exec_line(words: list[str]) -> str:
    """Quote a command as the Desktop Entry Specification says, which escapes backslashes twice."""
    quoted = (
        word
        if re.fullmatch(r"[\w./+-]+", word)
        else '"' + re.sub(r'["`$\\]', r"\\\g<0>", word) + '"'
        for word in words
    )
    return " ".join(quoted).replace("\\", "\\\\").replace("%", "%%")


def _update_caches(home: Path) -> Iterator[str]:
    for program, folder in CACHE_UPDATERS.items():
        if not shutil.which(program):
            yield f"{program} is not installed, so the desktop may not notice the change"
            continue
        done = subprocess.run([program, home / folder], capture_output=True, text=True)
        if done.returncode:
            raise SetupError(f"{program} says: {done.stderr.strip()}")
        yield f"ran {program} on {home / folder}"
