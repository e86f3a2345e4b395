"""Convert Pillow's `info` and save options to `Metadata`, and back."""

import io
import math
from collections.abc import Mapping
from typing import Any

from PIL import Image

from vvformat.metadata import NO_METADATA, PALETTE_SIZE, Metadata, Palette
from vvformat.modes import Mode
from vvformat.ndarrays import np
from vvformat.notes import note

EXIF_PREFIX = b"Exif\0\0"
XMP_TEXT_KEY = "XML:com.adobe.xmp"

BLOCKS = ("xmp", "iptc", "geotiff", "comment", "cicp", "mdcv", "clli", "sbit")
"""Fields of `Metadata` that are bytes, and are kept as they are."""

SAME_IN_INFO = (*BLOCKS, "icc_profile", "dpi", "aspect", "gamma", "chromaticity", "srgb", "loop")
"""Fields of `Metadata` that have the same name and form in `info`."""

INFO_KEYS = (*SAME_IN_INFO, "exif", "transparency", "duration", "lossless")
"""Keys of `info` that have a meaning to Pillow or to us. A text entry must not overwrite them."""


def to_metadata(
    mode: Mode, palette: Palette | None, info: dict[str, Any], options: Mapping[str, Any]
) -> Metadata:
    """Return a frame's metadata, without its duration. The save `options` override `info`."""
    given = {key: options[key] for key in (*INFO_KEYS, "text") if key in options}
    if not (info or given or palette or "pnginfo" in options):
        return NO_METADATA  # For a small picture, the rest would be much of the time to save it.
    own, info = info, info | given
    text = _text_of(options["pnginfo"]) if "pnginfo" in options else info.get("text") or ()
    # A key may occur twice, so the text is kept as pairs.
    pairs = list(text.items() if isinstance(text, Mapping) else text)
    if xmp := dict(pairs).get(XMP_TEXT_KEY):
        info.setdefault("xmp", xmp)
    pairs = [(_string(key), _string(value)) for key, value in pairs if key != XMP_TEXT_KEY]

    exif, chromaticity = info.get("exif"), tuple(info.get("chromaticity") or ())
    exif = _bytes("exif", exif.tobytes() if isinstance(exif, Image.Exif) and exif else exif)
    alphas, transparent_value = _transparency(info.get("transparency"), mode)
    blocks: dict[str, Any] = {key: _bytes(key, info.get(key)) for key in BLOCKS}
    metadata = Metadata(
        palette=palette,
        palette_alphas=alphas,
        transparent_value=transparent_value,
        icc_profile=fitting_profile(_bytes("icc_profile", info.get("icc_profile")), mode),
        exif=exif and exif.removeprefix(EXIF_PREFIX),
        text=tuple(pairs) or None,
        dpi=sound_dpi(info.get("dpi")),
        dpi_unit=info.get("dpi_unit"),
        aspect=None if info.get("dpi") else sound_aspect(info.get("aspect")),
        gamma=info.get("gamma"),
        chromaticity=chromaticity if len(chromaticity) == 8 else None,
        srgb=info.get("srgb"),
        loop=info.get("loop"),
        **blocks,
    )
    # An invalid value that came from a file is dropped, but one from the caller is an error.
    for key in ("dpi", "chromaticity", "transparency"):
        value = given.get(key)
        if value is not None and value is not own.get(key):
            kept = to_info(metadata, mode, 0).get(key)
            if kept is None or (isinstance(kept, tuple) and np.any(np.not_equal(kept, value))):
                raise ValueError(f"{key}={value!r:.60} cannot be stored in mode {mode.name}")
    return metadata


def to_info(metadata: Metadata, mode: Mode, frame: int) -> dict[str, Any]:
    """Return Pillow's `info` for one frame of a part. `frame` selects the duration."""
    info: dict[str, Any] = {key: text for key, text in metadata.text or () if key not in INFO_KEYS}
    info |= {key: value for key in SAME_IN_INFO if (value := getattr(metadata, key)) is not None}
    if (exif := metadata.of_frame(frame).exif) is not None:
        info["exif"] = EXIF_PREFIX + exif
    if metadata.durations is not None:
        milliseconds, rest = divmod(metadata.durations[frame], 1000)
        info["duration"] = milliseconds + rest / 1000 if rest else milliseconds
    if metadata.palette_alphas is not None and metadata.transparent_value is not None:
        info["transparency"] = metadata.palette_colours()[:, 3].tobytes()
    elif metadata.palette_alphas is not None:
        info["transparency"] = metadata.palette_alphas
    elif metadata.transparent_value is not None and mode.is_indexed:
        info["transparency"] = metadata.transparent_value
    elif metadata.transparent_value is not None:
        pixel = mode.pixel_of(metadata.transparent_value)
        key = (pixel >> 8 if mode.is_deep else pixel).tolist()
        scale = 255 if mode.is_bilevel else 1
        info["transparency"] = tuple(key) if mode.channels > 1 else scale * key
    return info


def fitting_profile(profile: bytes | None, mode: Mode) -> bytes | None:
    """Return the ICC profile, or warn and return None if its colour space does not fit the mode."""
    if profile is None or mode.fits_profile(profile):
        return profile
    space = profile[16:20].decode().strip()
    note(f"an ICC profile for {space} does not fit mode {mode.name}: left out")
    return None


def _bytes(name: str, value: object) -> bytes | None:
    if not value:
        return None
    if isinstance(value, str):
        return value.encode()
    if not isinstance(value, bytes | bytearray | memoryview):
        raise TypeError(f"{name} must be bytes, not {value!r:.60}")
    return bytes(value)


def _string(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"text must be strings, not {value!r:.60}")
    return value.replace("\0", "")


def _transparency(given: Any, mode: Mode) -> tuple[bytes | None, int | None]:
    """Convert Pillow's `transparency` to (the palette's alphas, the transparent value).

    At most one of the two is set. A colour key that no pixel of the mode can have is dropped.
    """
    if given is None or not mode.can_have_key:
        return None, None
    if isinstance(given, bytes):
        return given[:PALETTE_SIZE] if mode.is_indexed else None, None
    key = np.array(bool(given) if mode.is_bilevel else given)
    if mode.is_rgb:  # Pillow keeps the 16-bit key of a 16-bit PNG, and uses only its low bytes.
        key = key.astype(mode.dtype)
    if key.shape != mode.pixel_shape or np.any(key.astype(mode.dtype) != key):
        return None, None
    return None, mode.value_of(key)


def sound_dpi(given: Any) -> tuple[float, ...] | None:
    """Return the resolution as two positive, finite numbers, or None if it is not valid."""
    if given is None:
        return None
    dpi = tuple(map(float, given if np.ndim(given) else (given, given)))
    return dpi if len(dpi) == 2 and all(0 < number < math.inf for number in dpi) else None


def sound_aspect(given: Any) -> tuple[float, ...] | None:
    """Return a resolution without a unit. Many writers put 1 by 1 where they mean none."""
    return None if (aspect := sound_dpi(given)) == (1, 1) else aspect


def _text_of(pnginfo: Any) -> dict[str, str]:
    """Return the text in a `PngInfo`.

    It holds only encoded chunks, so they are saved in a tiny PNG for Pillow's reader to parse.
    """
    if pnginfo is None:
        return {}
    png = io.BytesIO()
    Image.new("1", (1, 1)).save(png, "PNG", pnginfo=pnginfo)
    return dict(getattr(Image.open(png), "text", {}))
