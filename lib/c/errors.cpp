#include "lib/c/errors.hpp"

#include <new>
#include <utility>
#include <vector>

#include "lathe/sequence.hpp"

namespace lathe::c {
struct ErrorStore;
}

// A view of one diagnostic. It is plain data so that the error for a lack of memory can be a constant.
struct lathe_error {
    int code = LATHE_OK;
    const char* w3c_code = "";
    const char* message = "";
    const char* file = "";
    std::uint32_t line = 0;
    std::uint32_t column = 0;
    const char* text = "";
    const lathe_error* next = nullptr;
    lathe::c::ErrorStore* store = nullptr;  // Only the first view has it, and owns it. Null for a lack of memory.
};

namespace lathe::c {

struct ErrorStore {
    Error error;
    std::vector<std::string> later_texts{};
    std::vector<lathe_error> views{};
};

namespace {

static_assert(LATHE_ERROR_CANNOT_READ == static_cast<int>(ErrorCode::cannot_read) &&
              LATHE_ERROR_CANCELLED == static_cast<int>(ErrorCode::cancelled));

constexpr lathe_error no_error;
constexpr lathe_error out_of_memory{.code = LATHE_ERROR_LIMIT_EXCEEDED,
                                    .message = "out of memory: the system's limit was reached",
                                    .text = "error: out of memory: the system's limit was reached\n"};

const lathe_error& view_of(const lathe_error* error) { return error != nullptr ? *error : no_error; }

// It is no Error, so it passes all code that recovers from those.
struct Stop {
    Error error;
};

// A stylesheet can read the message, and trusts it to be text. It may be in any encoding, as strerror()'s is.
std::string as_xml_text(std::string message) {
    try {
        Sequence::of_string(message);
    } catch (const Error&) {
        for (char& byte : message) {
            if (const auto code = static_cast<unsigned char>(byte); code < ' ' || code > '~') byte = '?';
        }
    }
    return message;
}

Error callers_error(int code, const char* w3c_code, const char* message) {
    if (code < LATHE_ERROR_CANNOT_READ || code > LATHE_ERROR_CANCELLED)
        refuse("there is no error code " + std::to_string(code));
    Diagnostic diagnostic{.code = static_cast<ErrorCode>(code),
                          .message = as_xml_text(not_null(message, "the message")),
                          .w3c_code = text_or_empty(w3c_code)};
    try {
        if (!diagnostic.w3c_code.empty()) Sequence::of_atomic("xs:QName", diagnostic.w3c_code);
    } catch (const Error&) {
        refuse("the code '" + as_xml_text(diagnostic.w3c_code) + "' is neither 'local' nor 'Q{uri}local'");
    }
    return Error(std::move(diagnostic));
}

}  // namespace

OwnedError make_error(Error error) {
    auto store = std::make_unique<ErrorStore>(ErrorStore{std::move(error)});
    const std::vector<Diagnostic>& diagnostics = store->error.diagnostics();
    store->later_texts.reserve(diagnostics.size() - 1);
    store->views.resize(diagnostics.size());
    for (std::size_t index = 0; index < diagnostics.size(); ++index) {
        const Diagnostic& each = diagnostics[index];
        store->views[index] = {
            .code = static_cast<int>(each.code),
            .w3c_code = each.w3c_code.c_str(),
            .message = each.message.c_str(),
            .file = each.location.file.c_str(),
            .line = each.location.line,
            .column = each.location.column,
            .text = index == 0 ? store->error.what() : store->later_texts.emplace_back(render(each)).c_str(),
            .next = index + 1 < diagnostics.size() ? &store->views[index + 1] : nullptr};
    }
    lathe_error& first = store->views.front();
    first.store = store.release();
    return OwnedError(&first);
}

lathe_error* current_error() noexcept try {
    try {
        throw;
    } catch (Error& error) {
        return make_error(std::move(error)).release();
    } catch (Stop& stop) {
        return make_error(std::move(stop.error)).release();
    } catch (const std::bad_alloc&) {
        throw;
    } catch (const std::exception& other) {
        // A size that no string can have, or the spent budget of the run that a callback belongs to.
        return make_error(Error(ErrorCode::limit_exceeded, other.what())).release();
    }
} catch (...) {
    return const_cast<lathe_error*>(&out_of_memory);
}

void refuse(std::string message) { throw Error(ErrorCode::invalid_argument, std::move(message)); }

void throw_returned(OwnedError error, Recovery recovery) {
    if (error->store == nullptr) throw std::bad_alloc();
    Error& inner = error->store->error;
    if (recovery == Recovery::never || inner.code() == ErrorCode::cancelled ||
        inner.code() == ErrorCode::limit_exceeded)
        throw Stop{std::move(inner)};
    throw Error(std::move(inner));
}

void throw_for_escaped_exception() {
    throw Stop{Error(ErrorCode::invalid_argument, "a callback threw an exception; it must return an error instead")};
}

}  // namespace lathe::c

lathe_error* lathe_error_new(int code, const char* w3c_code, const char* message) {
    return lathe::c::guarded([&] { throw lathe::c::callers_error(code, w3c_code, message); });
}

void lathe_error_free(lathe_error* error) { delete lathe::c::view_of(error).store; }

int lathe_error_code(const lathe_error* error) { return lathe::c::view_of(error).code; }
const char* lathe_error_w3c_code(const lathe_error* error) { return lathe::c::view_of(error).w3c_code; }
const char* lathe_error_message(const lathe_error* error) { return lathe::c::view_of(error).message; }
const char* lathe_error_file(const lathe_error* error) { return lathe::c::view_of(error).file; }
uint32_t lathe_error_line(const lathe_error* error) { return lathe::c::view_of(error).line; }
uint32_t lathe_error_column(const lathe_error* error) { return lathe::c::view_of(error).column; }
const char* lathe_error_text(const lathe_error* error) { return lathe::c::view_of(error).text; }
const lathe_error* lathe_error_next(const lathe_error* error) { return lathe::c::view_of(error).next; }
