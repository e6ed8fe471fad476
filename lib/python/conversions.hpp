// The crossing between Python's objects and the library's values, options and errors.
//
// These functions need the GIL; the callbacks that they make take it for themselves. A callback only borrows its
// Python function, which the Python half of the package keeps alive. The collector can then see cycles through it.
#pragma once

#include <string_view>
#include <vector>

#include "handles.hpp"

namespace lathe::python {

// For file names and the messages that quote them, which need not be UTF-8.
py::str to_text(std::string_view bytes);
py::object to_python(const Location& location);
py::object to_python(const Value& result, const Inputs& inputs);
// Makes lathe.Error the current Python exception.
void set_python_error(const Error& error);

// With `are_sequences`, for XPath 3.1 and XSLT 3.0.
std::vector<Parameter> to_parameters(const py::dict& values, Inputs& inputs, bool are_sequences);
// From functions by `{uri}local`.
Extensions to_extensions(const py::dict& functions);
MessageHandler to_message_handler(py::handle function);
// From a lathe.Options. `on_read` is None, or is told the location of each file that is read.
ParseOptions to_parse_options(py::handle options, py::handle on_read);

}  // namespace lathe::python
