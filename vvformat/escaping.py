"""Keep text that comes from a file, or from a file's name, from acting as anything but text."""

import html


def printable(text: str) -> str:
    """Escape unprintable characters, so that text from a file cannot control the terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def as_html(text: str) -> str:
    """Return the text as it must stand in a page, between tags or in a quoted attribute."""
    return html.escape(printable(text))
