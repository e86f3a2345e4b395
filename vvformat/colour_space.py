"""Compare the colour space that a picture's metadata states with sRGB.

Where the metadata disagrees, PNG's order of precedence holds: cICP, an ICC profile, the sRGB chunk,
and then gamma and chromaticities. A profile is judged by converting colours with it, and never by
its name.
"""

import io
from contextlib import suppress
from functools import lru_cache

import numpy as np
from PIL import Image

from vvformat.metadata import Metadata
from vvformat.ndarrays import Array

SRGB_CICP, SRGB_GAMMA = bytes([1, 13]), 1 / 2.2
SRGB_CHROMATICITY = (0.3127, 0.329, 0.64, 0.33, 0.3, 0.6, 0.15, 0.06)
LINEAR_TRANSFER, PQ_TRANSFER = 8, 16
"""Two of the transfer functions of ITU-T H.273. The other usual ones are close to sRGB's."""
MOST_LEVELS_APART = 3
"""The profiles of sRGB that are in use differ from each other by up to this many levels."""
NO_OPTIMISATION = 0x100
"""The littleCMS flag that turns off its approximations, which are coarse in dark colours."""
RAMP = np.arange(256, dtype=np.uint8)


def is_srgb(metadata: Metadata) -> bool:
    """Return whether a viewer shows the same colours without the stated colour space."""
    if metadata.cicp:
        return metadata.cicp.startswith(SRGB_CICP)
    if metadata.icc_profile:
        return _profile_is_srgb(metadata.icc_profile)
    stated = (metadata.gamma or SRGB_GAMMA, *(metadata.chromaticity or SRGB_CHROMATICITY))
    return metadata.srgb is not None or np.allclose(
        stated, (SRGB_GAMMA, *SRGB_CHROMATICITY), atol=0.005
    )


def shown_greys(metadata: Metadata) -> Array | None:
    """Return the sRGB level at which each of 256 greys is shown, or None if none is adjusted."""
    signal = RAMP / 255
    if metadata.cicp:
        light = {LINEAR_TRANSFER: signal, PQ_TRANSFER: _from_pq(signal)}.get(metadata.cicp[1])
        return None if light is None else _to_srgb(light)
    if metadata.icc_profile:
        shown = _through(metadata.icc_profile, RAMP.repeat(3).reshape(-1, 3))
        return None if shown is None else shown.mean(axis=1)
    if metadata.srgb is None and metadata.gamma and metadata.gamma > 0:
        return _to_srgb(signal ** (1 / metadata.gamma))
    return None


@lru_cache(8)  # Every frame of an animation asks about the same profile.
def _profile_is_srgb(profile: bytes) -> bool:
    cube = np.stack(np.meshgrid(*[RAMP[::51]] * 3), axis=-1).reshape(-1, 3)
    greys = RAMP.repeat(3).reshape(-1, 3)
    colours = greys if _is_grey(profile) else np.concatenate([cube, greys])
    shown = _through(profile, colours)
    if shown is None:
        return False
    # Beside a bright channel, a dark one can be off by many levels and still not show.
    apart = abs(_from_srgb(shown) - _from_srgb(colours))
    brightest = colours.max(axis=1, keepdims=True)
    return bool(
        np.all(apart <= _from_srgb(brightest + float(MOST_LEVELS_APART)) - _from_srgb(brightest))
    )


def _is_grey(profile: bytes) -> bool:
    return profile[16:20] == b"GRAY"


def _through(profile: bytes, colours: Array) -> Array | None:
    """Return (n, 3) colours as sRGB, or None if the profile cannot be applied to them."""
    with suppress(ImportError):  # Some builds of Pillow lack littleCMS.
        from PIL import ImageCms

        image = Image.fromarray(colours[None, :, 0] if _is_grey(profile) else colours[None])
        with suppress(ImageCms.PyCMSError):
            shown = ImageCms.profileToProfile(
                image,
                io.BytesIO(profile),
                ImageCms.createProfile("sRGB"),
                outputMode="RGB",
                flags=ImageCms.Flags(NO_OPTIMISATION),
            )
            return np.asarray(shown).reshape(-1, 3)
    return None


def _to_srgb(light: Array) -> Array:
    return 255 * np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def _from_srgb(levels: Array) -> Array:
    signal = levels / 255
    return np.where(signal <= 0.04045, signal / 12.92, ((signal + 0.055) / 1.055) ** 2.4)


def _from_pq(signal: Array) -> Array:
    """Apply SMPTE ST 2084. The result is 1 at the reference white of 203 cd/m2."""
    root = signal ** (32 / 2523)
    ratio = np.maximum(root - 107 / 128, 0) / (2413 / 128 - 2392 / 128 * root)
    return np.asarray(ratio ** (8192 / 1305) * 10_000 / 203)
