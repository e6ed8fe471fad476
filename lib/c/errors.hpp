// Where exceptions become returned errors, and the errors of callbacks become exceptions.
// Every function of the C interface that can fail runs inside `guarded` or `giving`.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "lathe/error.hpp"
#include "lathe/lathe.h"

namespace lathe::c {

struct ErrorDeleter {
    void operator()(lathe_error* error) const { lathe_error_free(error); }
};
using OwnedError = std::unique_ptr<lathe_error, ErrorDeleter>;

OwnedError make_error(Error error);
// For a catch block. It needs no memory to say that there is none.
lathe_error* current_error() noexcept;

[[noreturn]] void refuse(std::string message);

template <class Pointer>
Pointer not_null(Pointer pointer, std::string_view name) {
    if (pointer == nullptr) refuse(std::string(name) + " is NULL");
    return pointer;
}

inline std::string text_or_empty(const char* text) { return text != nullptr ? text : ""; }

template <class Work>
lathe_error* guarded(const Work& work) noexcept {
    try {
        work();
        return nullptr;
    } catch (...) {
        return current_error();
    }
}

template <class Result, class Work>
lathe_error* giving(Result* result, const Work& work) noexcept {
    if (result != nullptr) *result = {};
    return guarded([&] {
        not_null(result, "the place for the result");
        *result = work();
    });
}

// Whether a stylesheet may catch a callback's error, or recover from it.
enum class Recovery : std::uint8_t { never, allowed };

[[noreturn]] void throw_returned(OwnedError error, Recovery recovery);
[[noreturn]] void throw_for_escaped_exception();

template <class Callback, class... Arguments>
void call_back(Recovery recovery, Callback callback, Arguments... arguments) {
    OwnedError error;
    try {
        error.reset(callback(arguments...));
    } catch (...) {
        throw_for_escaped_exception();
    }
    if (error) throw_returned(std::move(error), recovery);
}

// For a callback whose last parameter is the place for a new handle, which is freed if the callback also fails.
template <class Handle, class Callback, class... Arguments>
std::unique_ptr<Handle> ask(Callback callback, Arguments... arguments) {
    Handle* result = nullptr;
    try {
        call_back(Recovery::allowed, callback, arguments..., &result);
    } catch (...) {
        delete result;
        throw;
    }
    return std::unique_ptr<Handle>(result);
}

}  // namespace lathe::c
