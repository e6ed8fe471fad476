"""Calls liblathe-c through a foreign-function interface, with no header or compiler. Run it in docs/examples."""

import sys
from ctypes import CDLL, POINTER, Structure, byref, c_char_p, c_size_t, c_uint32, c_uint64, c_void_p, sizeof, string_at

lathe = CDLL("liblathe-c.so.0")
lathe.lathe_compile.restype = lathe.lathe_transform_to_buffer.restype = lathe.lathe_buffer_bytes.restype = c_void_p
lathe.lathe_buffer_length.restype = c_size_t
lathe.lathe_error_text.restype = c_char_p


# A struct that begins with its size may stop after the last member that is used.
class Input(Structure):
    _fields_ = [("size", c_uint32), ("format", c_uint32), ("path", c_char_p)]


class Parameter(Structure):
    _fields_ = [("name", c_char_p), ("text", c_char_p), ("value", c_void_p), ("expression", c_char_p)]


class Options(Structure):
    _fields_ = [("size", c_uint32), ("flags", c_uint32), ("limits", c_uint64 * 8), ("resources", c_void_p),
                ("parameters", POINTER(Parameter))]


def check(error: int | None) -> None:
    if error:
        text = lathe.lathe_error_text(c_void_p(error)).decode(errors="replace")
        lathe.lathe_error_free(c_void_p(error))
        raise RuntimeError(text)


def transform(style: bytes, source: bytes, **texts: str) -> bytes:
    listed = (Parameter * (len(texts) + 1))(*(Parameter(name.encode(), text.encode()) for name, text in texts.items()))
    options = Options(size=sizeof(Options), parameters=listed)
    stylesheet, page = c_void_p(), c_void_p()
    try:
        check(lathe.lathe_compile(byref(Input(size=sizeof(Input), path=style)), None, byref(stylesheet)))
        check(lathe.lathe_transform_to_buffer(stylesheet, byref(Input(size=sizeof(Input), path=source)),
                                              byref(options), byref(page)))
        return string_at(lathe.lathe_buffer_bytes(page), lathe.lathe_buffer_length(page))
    finally:
        lathe.lathe_buffer_free(page)
        lathe.lathe_stylesheet_free(stylesheet)


sys.stdout.buffer.write(transform(b"invoice.xsl", b"invoice.xml", title="Reminder", discount="10"))
