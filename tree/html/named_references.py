#!/usr/bin/env python3
"""Prints HTML's named character references as C++, from Python's copies of the tables of HTML5 and HTML 4."""

from html.entities import html5, name2codepoint

names = sorted(name[:-1] for name in html5 if name.endswith(";"))
html4 = {**name2codepoint, "apos": ord("'")}

print("constexpr char reference_names[] =")
for name in names:
    print(f'    "{name}"')
print(";\nconstexpr NamedReference named_references[] = {")
offset = 0
for name in names:
    first, second, *_ = [*map(ord, html5[name + ";"]), 0]
    print(f"    {{{offset}, {len(name)}, {str(name in html5).lower()}, {first}, {second}, {html4.get(name, 0)}}},")
    offset += len(name)
print("};")
