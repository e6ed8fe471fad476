#include "console.hpp"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <utility>

namespace lathe::cli {
namespace {

// Returns 0 or the error number.
int write_all(int descriptor, std::string_view bytes) {
    while (!bytes.empty()) {
        const ssize_t count = ::write(descriptor, bytes.data(), bytes.size());
        if (count >= 0) {
            bytes.remove_prefix(static_cast<std::size_t>(count));
        } else if (errno == EAGAIN) {  // The parent left its pipe non-blocking.
            pollfd writable{descriptor, POLLOUT, 0};
            ::poll(&writable, 1, -1);
        } else if (errno != EINTR) {
            return errno;
        }
    }
    return 0;
}

bool wants_colour() {
    const char* no_colour = std::getenv("NO_COLOR");
    return (no_colour == nullptr || *no_colour == '\0') && errors_go_to_terminal();
}

}  // namespace

void StandardOutput::write(std::string_view bytes) {
    if (const int failure = write_all(STDOUT_FILENO, bytes)) {
        throw Error(ErrorCode::cannot_write,
                    "cannot write to standard output: " + std::generic_category().message(failure));
    }
}

void write_standard_error(std::string_view text) { write_all(STDERR_FILENO, text); }

bool errors_go_to_terminal() {
    const char* terminal = std::getenv("TERM");
    return ::isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

void Console::write(std::string_view bytes) {
    if (holding_.output) {
        output_ += bytes;
    } else {
        destination_.write(bytes);
    }
}

void Console::log(std::string_view text) {
    if (holding_.log) {
        log_ += text;
    } else {
        write_standard_error(text);
    }
}

void Console::message(std::string_view text) {
    if (text.empty() || text.ends_with('\n')) {
        log(text);
    } else {
        log(std::string(text) + '\n');
    }
}

void Console::report(const Diagnostic& diagnostic) {
    const bool has_place = !diagnostic.location.file.empty() || diagnostic.location.line != 0;
    log((has_place ? "" : "lathe: ") + render(diagnostic, wants_colour()));
}

void Console::report(const Error& error) {
    for (const Diagnostic& diagnostic : error.diagnostics()) report(diagnostic);
}

void Console::warn(std::string message) {
    report(Diagnostic{Severity::warning, ErrorCode::invalid_argument, std::move(message)});
}

void Console::release() {
    write_standard_error(std::exchange(log_, {}));
    destination_.write(std::exchange(output_, {}));
}

}  // namespace lathe::cli
