"""An album to bytes and back (SPEC.md, section 12). What goes into which base is not decided here.

reading, writing       the whole file: its pieces, and the members that they make
index                  the header and the pages
base, based            decoding a base, and a body that starts from one
base_writing           encoding both
widening               values of one mode in the colours of another
"""
