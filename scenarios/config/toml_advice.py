"""What to change in a line that is not valid TOML."""

import re
import unicodedata

from scenarios.config.toml_text import bare

_USUAL = (
    "Put text in straight quotation marks, and write numbers like 1500000.5, with no separators "
    "or units."
)
# Patterns in the line, outside its strings and comments. The first that fits gives the advice.
_BY_LINE = {
    r"^\s*(```|~~~)": "Remove this line, and the one like it at the other end: it is a code fence.",
    r"[“”„‘’«»]": "Replace the curly quotation marks with straight ones.",
    r"^\s*(//|;)": "Start a comment with #.",
    r"^\s*\[\s*shocks\s*\]": "Start each shock with [[shocks]], in double brackets.",
    r"^\s*[\w.]+\s*:": "Write a key and its value with = between them.",
    r"=\s*(True|False|TRUE|FALSE)\b": "Write true and false in lower case.",
    r"=\s*[\d.,]+\s*%": "Write a share without the percent sign: 10% is 0.1.",
    r"=\s*-?\.\d": "Put a zero before the decimal point.",
    r"=\s*$": "Give the key a value, or remove the line.",
}


def advice(text: str, complaint: str) -> str:
    """A sentence on how to mend `text`, of which the parser made this `complaint`."""
    place = re.search(r"at line (\d+)", complaint)
    lines = text.rstrip("\n").split("\n")
    line = bare(lines[min(int(place[1]), len(lines)) - 1] if place else lines[-1])
    for pattern, sentence in _BY_LINE.items():
        if re.search(pattern, line):
            return sentence
    if complaint.startswith(("Cannot", "Duplicate")):
        return "That key or section is already given further up. Make the change there instead."
    if complaint.startswith(("Unescaped", "Invalid hex")):
        return "Write a path with / in place of \\, or put the text in 'single' quotation marks."
    if complaint.startswith(("Unclosed", "Expected ']")):
        return "Close each bracket, and put a comma between the items of a list."
    if odd := next((sign for sign in line if not sign.isascii() and not sign.isalpha()), None):
        called = unicodedata.name(odd, f"U+{ord(odd):04X}").lower()
        return f"The line holds a special character ({called}). Type it again in plain text."
    return _USUAL
