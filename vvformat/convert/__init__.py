"""The engine of vvconvert: planning, converting one file, checking it, and batches.

A batch goes through these steps, with the plain data of `jobs.py` passed between them:

1. `finding.py` expands the arguments to files, and `planning.py` makes a `Job` of each. An album
   becomes one job for each member, in `unpacking.py`.
2. `batch.py` runs the jobs, in this thread or on an executor from `workers.py`.
3. `one_file.py` runs one job, with Pillow set up by `pillow_settings.py`. `to_vvc.py` picks the
   `Conversion` that makes a .vvc file, which `matching.py` can compare with its input.
   `from_vvc.py` makes a file of another format, which `checking.py` reads back to report what was
   lost, by the rules of `equivalence.py`. Both read .vvc inputs through `sources.py`, and leave
   .npy files to `arrays.py`.
4. The output waits in a file from `scratch.py`. `one_file.py` puts it in place atomically, and
   returns a `Result`, even if the job failed.

Packing an album differs. `contents.py` plans the jobs, `drafting.py` codes each picture in a
worker, and `packing.py` collects those drafts and writes the album.
"""
