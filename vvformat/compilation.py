"""Tells whether vvformat was compiled at install, by being compiled itself."""

try:
    import cython
except ImportError:
    from vvformat import compiled as cython

COMPILED = bool(cython.compiled)
