#include "lib/c/errors.hpp"
#include "lib/c/handles.hpp"

lathe_error* lathe_buffer_new(const char* bytes, size_t length, lathe_buffer** result) {
    return lathe::c::giving(result, [&] {
        return new lathe_buffer{length == 0 ? std::string() : std::string(lathe::c::not_null(bytes, "bytes"), length)};
    });
}

void lathe_buffer_free(lathe_buffer* buffer) { delete buffer; }

const char* lathe_buffer_bytes(const lathe_buffer* buffer) { return buffer != nullptr ? buffer->bytes.c_str() : ""; }

size_t lathe_buffer_length(const lathe_buffer* buffer) { return buffer != nullptr ? buffer->bytes.size() : 0; }
