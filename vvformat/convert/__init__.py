"""The engine of vvconvert: planning, converting one file, checking it, and batches."""
