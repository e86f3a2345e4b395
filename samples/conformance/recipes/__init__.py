"""How each conformance file was made. `python -m recipes` adds those that do not exist yet."""
