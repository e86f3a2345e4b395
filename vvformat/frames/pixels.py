"""Convert Pillow's images to arrays in the format's modes, and back."""

from PIL import Image

from vvformat.metadata import Metadata, Palette
from vvformat.modes import MODES, Mode, Model
from vvformat.ndarrays import Array, np
from vvformat.rectangles import Size

STAND_INS = {"PA": "RGBA", "RGBX": "RGB", "RGBa": "RGBA", "La": "LA", "HSV": "RGB"}
"""For each Pillow mode that .vvc lacks, the mode in which it is stored."""
ALL_BITS = "_vvformat_all_bits"
"""The attribute in which an image of a deep .vvc has its true mode, metadata and bytes."""


def stored_mode(image: Image.Image) -> Mode:
    name = "I;16" if image.mode.startswith("I;16") else STAND_INS.get(image.mode, image.mode)
    if name not in MODES:
        raise ValueError(f"cannot write mode {image.mode} as VVC")
    return MODES[name]


def to_array(image: Image.Image) -> Array:
    """Return the image's pixels in the mode `stored_mode(image)`."""
    if 0 in image.size:
        raise ValueError(f"cannot write an empty image of size {image.size} as VVC")
    if image.mode in STAND_INS:
        image = image.convert(STAND_INS[image.mode])
    # Pillow's raw LAB bytes have signed a and b, but its separate bands are unsigned.
    if image.mode == "LAB":
        return np.dstack([np.asarray(band) for band in image.split()])
    return np.asarray(image)


def to_image(pixels: Array, mode: Mode, metadata: Metadata, *, take: bool = False) -> Image.Image:
    """Return an image that has the palette of `metadata`, but no `info`.

    With `take`, the caller gives up `pixels`, and the image may use their memory without a copy.
    """
    if mode.model is Model.LAB:
        return Image.merge("LAB", [Image.fromarray(pixels[..., band]) for band in range(3)])
    data = np.ascontiguousarray(pixels).reshape(-1).view(np.uint8).data
    size = pixels.shape[1], pixels.shape[0]
    return image_from(data, size, mode, metadata, take=take and not data.readonly)


def image_from(
    data: memoryview, size: Size, mode: Mode, metadata: Metadata, *, take: bool = True
) -> Image.Image:
    """Return the image of these bytes, as `to_image` does. A pixel of RGB may have a fourth."""
    is_padded = len(data) > size[0] * size[1] * mode.value_bytes
    if is_padded:
        # That is Pillow's own layout, but `Image.frombuffer` would call the mode RGBX.
        core = Image.core  # type: ignore[attr-defined]
        image = Image.Image()._new(core.map_buffer(data, size, "raw", 0, (mode.name, 0, 1)))
    elif take and mode.is_pillows_layout:
        image = Image.frombuffer(mode.name, size, data, "raw", mode.raw_mode, 0, 1)  # type: ignore[arg-type]
        image.readonly = 0
    else:
        # `Image.frombytes` would first fill the image with black, which takes time.
        image = Image.new(mode.name, size, None)
        image.frombytes(data, "raw", mode.raw_mode)
    if metadata.palette is not None:
        image.putpalette(metadata.palette.colours, "RGBA"[: metadata.palette.channels])
    elif mode.is_indexed:
        image.putpalette(metadata.palette_colours()[:, :3].tobytes())
    return image


def palette_of(image: Image.Image) -> Palette | None:
    if image.mode != "P":
        return None
    raw_mode = "RGBA" if image.palette is not None and image.palette.mode == "RGBA" else "RGB"
    return Palette(len(raw_mode), bytes(image.getpalette(raw_mode) or ()))
