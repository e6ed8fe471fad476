"""Runs XSLT 3.0 on Python's values. Run it in this folder."""

from decimal import Decimal

import lathe

stylesheet = lathe.compile_file("orders.xsl")
orders = {"orders": [{"country": "NL", "net": Decimal("19.99"), "vat": 21}, {"country": "BE", "net": 5, "vat": 6}]}
print(stylesheet.transform(orders).decode())
print(stylesheet.transform_to_items(orders, {"least": 10}))
print(stylesheet.transform_to_items(initial_function="o:gross", arguments=[100, Decimal("5.5")]))
print(lathe.XPath("sum(?orders?*?net)", version="3.1")(orders))
