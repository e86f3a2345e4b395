"""The codings."""
