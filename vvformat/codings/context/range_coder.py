"""The binary arithmetic coder (SPEC.md, section 10.1). One routine serves both directions."""

from vvformat.constants import U32

PROBABILITY_BITS = 12
PADDING = 3
"""The number of zero bytes that a decoder reads past the stream's end, since it reads ahead."""


class RangeCoder:
    """Encodes into `data`, or decodes from it. Neither goes past its end."""

    def __init__(self, data: memoryview, encoding: bool) -> None:
        self.data, self.encoding = data, encoding
        self.low, self.high, self.point = 0, U32, 0
        self.position = 0
        self.exhausted = False
        if not encoding:
            for _ in range(4):
                self.read_byte()

    def code(self, bit: int, probability: int) -> int:
        """Code a decision that is 1 with `probability` in 4096. A decoder ignores `bit`."""
        middle = self.low + ((self.high - self.low) >> PROBABILITY_BITS) * probability
        if not self.encoding:
            bit = self.point <= middle
        if bit:
            self.high = middle
        else:
            self.low = middle + 1
        while (self.low ^ self.high) >> 24 == 0:
            if self.encoding:
                self.write_byte(self.low >> 24)
            else:
                self.read_byte()
            self.low = self.low << 8 & U32
            self.high = (self.high << 8 | 255) & U32
        return 1 if bit else 0

    def bits_spent(self) -> int:
        """Return the bits coded so far, to within one bit and modulo 2**32."""
        bits, span = 8 * self.position, self.high - self.low
        while span >> 31 == 0:
            bits, span = bits + 1, span << 1 | 1
        return bits & U32

    def finish(self) -> bool:
        """End the stream. Return False if it did not fit, or if decoding did not end with it."""
        if self.encoding:
            self.write_byte((self.low >> 24) + 1)
            return not self.exhausted
        return self.position == len(self.data) + PADDING

    def read_byte(self) -> int:
        byte = self.data[self.position] if self.position < len(self.data) else 0
        self.point = (self.point << 8 | byte) & U32
        self.position += 1
        self.exhausted = self.position > len(self.data) + PADDING
        return 0

    def write_byte(self, byte: int) -> int:
        self.exhausted = self.position >= len(self.data)
        if not self.exhausted:
            self.data[self.position] = byte
            self.position += 1
        return 0
