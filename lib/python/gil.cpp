#include "gil.hpp"

#include <unistd.h>

namespace lathe::python {
namespace {

// Set while this thread has given up the GIL. Python's own record of it is gone after shutdown.
thread_local PyThreadState* released_state = nullptr;  // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

// `work` calls Python's C interface, which throws nothing: only the end of the thread can unwind it.
template <class Work>
auto or_wait_for_exit(const Work& work) {
    struct Stop {
        bool is_unwinding = true;
        ~Stop() {
            while (is_unwinding) pause();
        }
    } stop;
    const auto result = work();
    stop.is_unwinding = false;
    return result;
}

void release_gil() { released_state = PyEval_SaveThread(); }

// Not inlined, as a function that may not throw would end the process before any destructor ran.
[[gnu::noinline]] void take_gil() {
    or_wait_for_exit([] {
        PyEval_RestoreThread(std::exchange(released_state, nullptr));
        return true;
    });
}

}  // namespace

GilReleased::GilReleased() { release_gil(); }
GilReleased::~GilReleased() { take_gil(); }

GilHeld::GilHeld() : was_released_(released_state != nullptr) {
    if (was_released_) take_gil();
}
GilHeld::~GilHeld() {
    if (was_released_) release_gil();
}

py::object call_with(py::handle function, const py::tuple& arguments) {
    PyObject* const result = or_wait_for_exit([&] { return PyObject_CallObject(function.ptr(), arguments.ptr()); });
    if (result == nullptr) throw py::error_already_set();
    return py::reinterpret_steal<py::object>(result);
}

}  // namespace lathe::python
