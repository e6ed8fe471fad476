"""The atomic values and arrays of XPath 3.1 as Python's own types. The compiled module calls the two functions."""

import base64
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, SupportsIndex

__all__ = ["Array", "Atomic", "Mapping", "from_atomic", "to_atomic"]


class Array(list[Any]):
    """An array, where a plain list would be a sequence."""


@dataclass(frozen=True)
class Atomic:
    """A value of any atomic type, such as `Atomic("xs:gYear", "2026")`. An xs:QName is `Q{uri}prefix:local`."""

    type: str
    text: str

    def __post_init__(self) -> None:
        if not isinstance(self.type, str) or not isinstance(self.text, str):
            raise TypeError("the type and the text of an Atomic must be str")


DAY_TIME = re.compile(r"(-?)P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+)(?:\.(\d+))?S)?)?")
ZONE = re.compile(r"(Z|[+-]\d\d:\d\d)$")


def read_duration(text: str) -> timedelta:
    parts = DAY_TIME.fullmatch(text)
    assert parts
    sign, days, hours, minutes, seconds, fraction = parts.groups("0")
    length = timedelta(days=int(days), hours=int(hours), minutes=int(minutes), seconds=int(seconds),
                       microseconds=int(fraction[:6].ljust(6, "0")))
    return -length if sign else length


def write_duration(length: timedelta) -> str:
    size = abs(length)
    return f"{'-' if length < timedelta() else ''}P{size.days}DT{size.seconds}.{size.microseconds:06}S"


def read_integer(text: str) -> int:
    # int() refuses a long text, but no Decimal.
    return int(Decimal(text))


INTEGERS = ("integer nonPositiveInteger negativeInteger long int short byte nonNegativeInteger positiveInteger "
            "unsignedLong unsignedInt unsignedShort unsignedByte")
STRINGS = "anyURI normalizedString token language NMTOKEN Name NCName ID IDREF ENTITY"
READERS: dict[str, Callable[[str], object]] = {
    **{f"xs:{name}": read_integer for name in INTEGERS.split()},
    **{f"xs:{name}": str for name in STRINGS.split()},
    "xs:decimal": Decimal,
    "xs:dateTime": datetime.fromisoformat,
    "xs:dateTimeStamp": datetime.fromisoformat,
    "xs:date": lambda text: date.fromisoformat(ZONE.sub("", text)),
    "xs:time": time.fromisoformat,
    "xs:dayTimeDuration": read_duration,
    "xs:base64Binary": base64.b64decode,
    "xs:hexBinary": bytes.fromhex,
}


def from_atomic(type_name: str, text: str) -> object:
    try:
        return READERS[type_name](text)
    except (KeyError, ValueError, OverflowError):  # Python has no such type, or the value is beyond its range.
        return Atomic(type_name, text)


def to_atomic(value: object, what: str) -> Atomic:
    match value:
        case Atomic():
            return value
        case Decimal():
            return Atomic("xs:decimal", format(value, "f"))
        case datetime():
            return Atomic("xs:dateTime", value.isoformat())
        case date():
            return Atomic("xs:date", value.isoformat())
        case time():
            return Atomic("xs:time", value.isoformat())
        case timedelta():
            return Atomic("xs:dayTimeDuration", write_duration(value))
        case bytes() | bytearray():
            return Atomic("xs:base64Binary", base64.b64encode(value).decode())
    if isinstance(value, SupportsIndex):
        return Atomic("xs:integer", format(Decimal(operator.index(value)), "f"))
    raise TypeError(f"{what} has a {type(value).__name__}, which is no value of XPath")
