"""The paper's other systems, and comparisons with other formats. The codec uses none of this.

`block_coding` and `code_trees` are public, for repeating the paper's experiments.
"""
