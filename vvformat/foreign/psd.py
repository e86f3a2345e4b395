"""Photoshop's PSD, which is only read."""

from vvformat.foreign.base import Format


class Psd(Format):
    extras = "layers"
