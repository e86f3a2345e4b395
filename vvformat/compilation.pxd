# This module needs no C types. The file only asks setup.py to compile it.
