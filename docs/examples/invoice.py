"""Turns an invoice into HTML, and queries it. Run it in this folder."""

import lathe

stylesheet = lathe.compile_file("invoice.xsl")
invoice = lathe.parse_file("invoice.xml")
print(stylesheet.transform(invoice, {"title": "Reminder", "discount": 10}).decode())

for item in invoice.xpath("//item[@price > $least]", {"least": 40}):
    print(item.get("code"), item.string_value)
