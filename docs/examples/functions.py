"""Calls Python from a stylesheet. Run it in this folder."""

from datetime import date
from pathlib import Path

import lathe


def days(start: str, end: str) -> int:
    return (date.fromisoformat(end) - date.fromisoformat(start)).days


def dearest(items: list[lathe.Node]) -> lathe.Node:
    return max(items, key=lambda item: float(item.get("price", "0")))


stylesheet = lathe.compile_string("""
    <p xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:my="urn:example:my">
      <xsl:value-of select="concat(my:dearest(//item)/@code, ' is due in ',
                                   my:days(string(*/@issued), string(*/@due)), ' days')"/>
    </p>""", functions={"{urn:example:my}days": days, "{urn:example:my}dearest": dearest})

print(stylesheet.transform_to_document(Path("invoice.xml")).root.string_value)
