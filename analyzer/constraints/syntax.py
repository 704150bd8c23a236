"""What the reader and the writer of the text format share."""

from __future__ import annotations

import json
import re

FORMAT_NAME, FORMAT_VERSION = "fsptr-constraints", 1
HEADER = f"{FORMAT_NAME} {FORMAT_VERSION}"
NOTHING = "_"
BARE_NAME = re.compile(r"""(?:[^\s\x00-\x1f\x7f-\x9f=&*+.,():;#<>"-]|-(?!>))+""")


def spelled(name: str) -> str:
    """As it is if that reads back as one name, or else as a JSON string."""
    if name != NOTHING and name.isprintable() and BARE_NAME.fullmatch(name):
        return name
    return json.dumps(name, ensure_ascii=not name.isprintable())
