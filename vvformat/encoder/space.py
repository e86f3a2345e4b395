"""Convert pixel values to points that can be averaged, and averages back to values."""

import numpy as np

from vvformat.ndarrays import Array, Numbers
from vvformat.tree.picture import Picture

TRANSPARENT, TRANSLUCENT, OPAQUE = 0, 1, 2
"""The opacity classes. Lossy coding keeps pixels of different classes apart."""
OPACITY_BY_ALPHA = np.array([TRANSPARENT, *[TRANSLUCENT] * 254, OPAQUE], np.uint8)


class ErrorSpace:
    """The space in which the errors of one picture are measured.

    A point has one coordinate for each channel. A palette index has the coordinates of its colour.
    """

    def __init__(self, picture: Picture) -> None:
        self.mode, self._key = picture.mode, picture.metadata.transparent_value
        self._values = picture.skeleton.values
        if self.mode.is_indexed:
            colours = picture.metadata.palette_colours()
            self._palette = colours[:, :3] if colours[self._values, 3].min() == 255 else colours
        points = self.points(self._values)
        if not np.isfinite(points).all():
            raise ValueError("an image with NaN or infinite values can only be stored lossless")
        self.channels: int = points.shape[1]
        self.peak: float = self.mode.peak or float(np.ptp(points)) or 1.0

    def squared_error(self, per_sample: float) -> float:
        """Convert a squared error per sample, at a peak of 255, to a squared distance of points."""
        return per_sample * self.channels * (self.peak / 255) ** 2

    def points(self, values: Numbers) -> Array:
        """Return the coordinates of the values, in the shape (values, channels)."""
        samples = self._palette[values] if self.mode.is_indexed else self.mode.unpack(values)
        # Converting a signalling NaN would otherwise give a warning.
        with np.errstate(invalid="ignore"):
            return samples.reshape(len(values), -1).astype(np.float64)

    def opacities(self, values: Numbers) -> Array:
        if self.mode.is_indexed and self._palette.shape[1] == 4:
            alphas = self._palette[values, 3]
        elif self.mode.has_alpha:
            alphas = self.mode.unpack(values)[:, -1]
        elif self._key is not None:
            alphas = np.where(values == self._key, 0, 255)
        else:
            return np.full(len(values), OPAQUE, np.uint8)
        return np.asarray(OPACITY_BY_ALPHA.take(alphas))

    def snap(self, points: Array, opacities: Array) -> Numbers:
        """Return the value nearest to each point, among the values of the given opacity class."""
        if self.mode.is_indexed:
            apart = ((points[:, None] - self.points(self._values)) ** 2).sum(axis=2)
            apart[opacities[:, None] != self.opacities(self._values)] += 1e9
            nearest: Array = apart.argmin(axis=1)
            return self._values.take(nearest)
        if self.mode.dtype.kind in "iu":
            reach = np.iinfo(self.mode.dtype)
            points = np.clip(np.rint(points), reach.min, reach.max)
        elif self.mode.is_bilevel:
            points = points >= 0.5
        if self.mode.has_alpha:
            least, most = np.array([0, 1, 255])[opacities], np.array([0, 254, 255])[opacities]
            points[:, -1] = np.clip(points[:, -1], least, most)
        values = self.mode.pack(points.astype(self.mode.dtype)).reshape(-1)
        if self._key is not None:
            values = np.where(values == self._key, values ^ np.uint32(1), values)
            values[opacities == TRANSPARENT] = self._key
        return values
