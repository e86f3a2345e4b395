"""A frame as plain pixels with metadata: what every format is read into and written from."""
