"""ImageMagick keeps EXIF, XMP and IPTC in text, as hex digits, and other programs follow it."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from vvformat.foreign import photoshop
from vvformat.frames.info import EXIF_PREFIX
from vvformat.metadata import Metadata

KEY_PREFIX = "Raw profile type "
FIELDS = {"exif": "exif", "app1": "exif", "xmp": "xmp", "iptc": "iptc", "8bim": "iptc"}
BYTES_A_LINE = 36


def with_profiles_from_text(metadata: Metadata) -> Metadata:
    """Move each "Raw profile type" text to its own metadata field, if that field is empty."""
    found: dict[str, Any] = {}
    rest = []
    for key, text in metadata.text or ():
        name = (
            FIELDS.get(key.removeprefix(KEY_PREFIX).lower()) if key.startswith(KEY_PREFIX) else None
        )
        if name and not (name in found or getattr(metadata, name)) and (block := _block_in(text)):
            is_resource = name == "iptc" and block.startswith(b"8BIM")
            found[name] = (
                photoshop.info_in(block).get(name)
                if is_resource
                else block.removeprefix(EXIF_PREFIX)
            )
        else:
            rest.append((key, text))
    return replace(metadata, text=tuple(rest) or None, **found) if found else metadata


def iptc_as_text(iptc: bytes) -> tuple[str, str]:
    """Return the key and the text for IPTC, wrapped in a Photoshop resource as readers expect."""
    block = photoshop.iptc_resource(iptc)
    digits = block.hex("\n", -BYTES_A_LINE)
    return f"{KEY_PREFIX}iptc", f"\niptc\n{len(block):8}\n{digits}\n"


def _block_in(text: str) -> bytes | None:
    with suppress(ValueError):
        _, _, _, digits = text.split("\n", 3)
        return bytes.fromhex("".join(digits.split()))
    return None
