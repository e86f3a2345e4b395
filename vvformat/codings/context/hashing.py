"""The hash functions for contexts and keys (SPEC.md, section 10)."""

from vvformat.constants import U32


def mix(a: int, b: int) -> int:
    return (a * 0x2F0B4C47 + b) & U32


def spread(number: int) -> int:
    """Return a hash whose high bits index a table and whose low bits verify the entry there."""
    return number * 0x2C1B3C6D & U32
