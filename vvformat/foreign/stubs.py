"""Formats that Pillow names but cannot read by itself."""

from vvformat.foreign.base import Format


class Stub(Format):
    is_image = False
