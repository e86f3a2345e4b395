"""Lossy coding by the wavelet layer: where the photographs are, and their patches."""
