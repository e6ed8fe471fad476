"""Data-oriented documents."""

from collections.abc import Iterator

from bench.inputs.prose import Prose

FIRST_NAMES = "Al Bob Charles David Egon Farbood George Hank Inki James".split()
LAST_NAMES = "Aranow Barker Corsetti Dershowitz Engleman Franklin Grice Haverford Ilvedson Jones".split()
STATES = """AL AK AZ AR CA CO CT DE FL GA HI ID IL IN IA KS KY LA ME MD MA MI MN MS MO MT NE NV NH NJ NM NY NC ND OH OK
OR PA RI SC SD TN TX UT VT VA WA WV WI WY""".split()


def address_table(rows: int) -> Iterator[str]:
    """The table that XSLTMark calls db<rows>.xml; a row has 200 bytes."""
    yield '<?xml version="1.0"?>\n\n<table>\n'
    for row in range(rows):
        yield f"""  <row>
    <id>{row:04}</id>
    <firstname>{FIRST_NAMES[row % 10]}</firstname>
    <lastname>{LAST_NAMES[row // 10 % 10]}</lastname>
    <street>{row % 100 + 1} Any St.</street>
    <city>Anytown</city>
    <state>{STATES[row // 100 % 50]}</state>
    <zip>{22000 + row // 5000}</zip>
  </row>
"""
    yield "</table>\n"


def orders(count: int) -> Iterator[str]:
    """A document whose data is nearly all in attributes."""
    prose = Prose(1)
    customers = count // 10 + 1
    yield '<orders xmlns="urn:example:orders" currency="EUR">\n'
    for number in range(customers):
        yield (f'  <customer id="c{number}" country="{prose.choice(["DE", "FR", "NL", "SE"])}"><name>{prose.title()}'
               f"</name><email>office{number}@example.org</email></customer>\n")
    for number in range(count):
        lines = [(prose.randint(1, 20), prose.randint(1, 500)) for _ in prose.some(1, 6)]
        total = sum(quantity * price for quantity, price in lines)
        customer = prose.randrange(customers)
        yield (f'  <order id="o{number}" customer="c{customer}" status="{prose.choice(["open", "paid", "sent"])}"'
               f' date="2024-{prose.randint(1, 12):02}-{prose.randint(1, 28):02}" total="{total}">\n')
        for position, (quantity, price) in enumerate(lines, 1):
            yield (f'    <line number="{position}" article="A-{prose.randrange(100000):05}" quantity="{quantity}"'
                   f' price="{price}" amount="{quantity * price}">{prose.phrase()}</line>\n')
        yield "  </order>\n"
    yield "</orders>\n"


def items(count: int) -> Iterator[str]:
    """The document of idioms.toml. Every list in it, and the number of distinct values, grows with `count`."""
    prose = Prose(1)
    yield "<data>\n<items>\n"
    for number in range(count):
        mark = ' mark="yes"' if number == 0 else ""
        yield (f'<item id="i{number}" ref="i{prose.randrange(count)}" group="g{prose.randrange(count // 4)}"'
               f' n="{prose.randrange(100)}"{mark}>v{prose.randrange(count // 4)}</item>\n')
        if number % 10 == 9:
            yield f'<heading ref="i{prose.randrange(count)}">h{number}</heading>\n'
    yield "</items>\n<chapters>\n"
    for _ in range(count // 4):
        yield "<chapter><section><note/></section><section><note/><note/></section></chapter>\n"
    yield "</chapters>\n<csv>" + ",".join(f"w{prose.randrange(count)}" for _ in range(count)) + "</csv>\n</data>\n"
