"""Exact tree to lossy tree: k-means and rate control. The only user of SciPy in the codec."""
