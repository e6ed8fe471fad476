// Giving up the GIL, taking it back, and running Python code from C++.
//
// Once the interpreter is shutting down, Python before 3.14 ends a daemon thread that asks for the GIL by unwinding its
// stack. C++ frames cannot bear that: destructors may not throw, and would touch Python's objects without the GIL. So
// such a thread is stopped where it is, to wait for the end of the process, as later Pythons do themselves.
#pragma once

#include <pybind11/pybind11.h>

#include <utility>

namespace lathe::python {

namespace py = pybind11;

class GilReleased {
public:
    GilReleased();
    GilReleased(const GilReleased&) = delete;
    GilReleased& operator=(const GilReleased&) = delete;
    ~GilReleased();
};

// For a callback from the library, which comes on the thread that called it.
class GilHeld {
public:
    GilHeld();
    GilHeld(const GilHeld&) = delete;
    GilHeld& operator=(const GilHeld&) = delete;
    ~GilHeld();

private:
    bool was_released_;
};

template <class Work>
auto without_gil(const Work& work) {
    const GilReleased released;
    return work();
}

// Python code gives up the GIL now and then, so it must be called through these.
py::object call_with(py::handle function, const py::tuple& arguments);
template <class... Arguments>
py::object call(py::handle function, Arguments&&... arguments) {
    return call_with(function, py::make_tuple(std::forward<Arguments>(arguments)...));
}

}  // namespace lathe::python
