"""An album to bytes and back (SPEC.md, section 12). What goes into which base is not decided here.

reading, writing       the whole file: its pieces, and the members that they make
layout, index          the structures; the header and the pages
base, based            decoding a base, and a body that starts from one
base_writing           encoding both
storage                reading from any thread or forked process
widening               values of one mode in the colours of another
"""
