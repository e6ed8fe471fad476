// The private classes of lathe._core that parse, compile and transform.
#pragma once

#include "handles.hpp"

namespace lathe::python {

void bind_stylesheet(py::module_& core);

}  // namespace lathe::python
