"""How each conformance file was made. `python -m recipes` adds those that do not exist yet.

`valid.py`, `invalid.py`, `layered.py`, `albums.py` and `arrays.py` yield the cases. They make each
file either with vvformat, or byte by byte with `forge.py` and `forge_albums.py`. `__main__.py`
writes the new files, and records in manifest.json the checksum of each valid file's pixels and the
rule that each invalid file breaks.
"""
