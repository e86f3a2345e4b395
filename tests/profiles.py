"""ICC profiles that are built from the numbers in their standards (ICC.1:2001-04, section 6)."""

import struct

SRGB_CURVE = (2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)
SRGB_PRIMARIES = (0.4361, 0.2225, 0.0139), (0.3851, 0.7169, 0.0971), (0.1431, 0.0606, 0.7141)
P3_PRIMARIES = (0.5151, 0.2412, -0.0011), (0.2920, 0.6922, 0.0419), (0.1571, 0.0666, 0.7841)


def _fixed(*numbers):
    return b"".join(struct.pack(">i", round(65536 * number)) for number in numbers)


def profile(name, primaries=SRGB_PRIMARIES, curve=SRGB_CURVE):
    """Without primaries it is for grey. A curve of one number is a plain power."""
    white = _fixed(0.9642, 1, 0.8249)
    text = name.encode().ljust(40, b"\0")
    transfer = b"para" + struct.pack(">4xH2x", 3 if len(curve) > 1 else 0) + _fixed(*curve)
    tags = {b"desc": b"desc" + struct.pack(">4xI", 40) + text + bytes(80)}
    tags[b"wtpt"] = b"XYZ \0\0\0\0" + white
    for letter, primary in zip((b"r", b"g", b"b"), primaries or (), strict=False):
        tags |= {letter + b"XYZ": b"XYZ \0\0\0\0" + _fixed(*primary), letter + b"TRC": transfer}
    if not primaries:
        tags[b"kTRC"] = transfer
    table, body, start = struct.pack(">I", len(tags)), b"", 132 + 12 * len(tags)
    for tag, data in tags.items():
        table += tag + struct.pack(">II", start + len(body), len(data))
        body += data
    spaces = b"mntr" + (b"RGB " if primaries else b"GRAY") + b"XYZ "
    header = struct.pack(">I4xI", start + len(body), 0x02400000) + spaces + bytes(12) + b"acsp"
    return (header + bytes(28) + white).ljust(128, b"\0") + table + body
