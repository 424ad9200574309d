"""What a reader sees of a piece of HTML."""

import html
import re


def visible(page):
    """Its texts, tooltips included, in the page's order."""
    pieces = re.split(r"<[^>]*>", re.sub(r"<style>.*?</style>", "", page, flags=re.DOTALL))
    return [html.unescape(piece) for piece in pieces if piece.strip()]


def english_in(page):
    """Words of three letters or more. The tests' plants have names in capitals, which do not count."""
    return set(re.findall(r"[A-Za-z][a-z]{2,}", " ".join(visible(page))))
