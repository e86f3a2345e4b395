"""The table of all codings."""

CODING_NUMBERS = {
    "plain": 0,
    "deflate": 1,
    "context": 2,
    "stored": 3,
    "quick": 5,
    "zipped": 6,
}
"""Each coding's number in a header, by its name, which is also that of its module or folder.

Number 4 is never used: released conformance files have it as the coding that no reader knows.
"""
