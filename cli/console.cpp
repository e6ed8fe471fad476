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

bool output_goes_to_terminal() { return isatty(STDOUT_FILENO) != 0; }

void ProgressLine::show(std::uint64_t done, std::optional<std::uint64_t> total) {
    const auto now = std::chrono::steady_clock::now();
    if (!next_) next_ = now + std::chrono::seconds(1);
    if (now < *next_) return;
    next_ = now + std::chrono::milliseconds(200);
    constexpr std::uint64_t megabyte = 1'000'000;
    std::string line = "\rread " + std::to_string(done / megabyte);
    const bool has_end = total && *total >= done && *total != 0;
    line += has_end ? " of " + std::to_string(*total / megabyte) + " MB (" + std::to_string(done * 100 / *total) + "%)"
                    : " MB";
    write_standard_error(line + "\x1b[K");
    is_visible_ = true;
}

void ProgressLine::erase() {
    if (std::exchange(is_visible_, false)) write_standard_error("\r\x1b[K");
}

bool errors_go_to_terminal() {
    const char* terminal = std::getenv("TERM");
    return ::isatty(STDERR_FILENO) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

std::string fit_for_terminal(std::string_view text) {
    static const bool is_terminal = ::isatty(STDERR_FILENO) != 0;
    if (!is_terminal) return std::string(text);
    std::string shown;
    for (std::size_t at = 0; at < text.size(); ++at) {
        const auto byte = [&] { return static_cast<unsigned char>(text[at]); };
        // U+0080 to U+009F.
        const bool is_c1 = byte() == 0xC2 && at + 1 < text.size() && (text[at + 1] & 0xE0) == 0x80;
        if (is_c1) ++at;
        if (is_c1 || byte() == 0x7F || (byte() < ' ' && byte() != '\n' && byte() != '\t')) {
            constexpr std::string_view digits = "0123456789ABCDEF";
            shown.append({'\\', 'x', digits[byte() >> 4], digits[byte() & 15]});
        } else {
            shown += text[at];
        }
    }
    return shown;
}

void Console::write(std::string_view bytes) {
    if (holding_.output) {
        // The folder for temporary files may itself be in memory, so the limit counts what is there too.
        if (output_.size() + bytes.size() > holding_.most_output) {
            throw Error(ErrorCode::limit_exceeded,
                        "the result, which is held until it is complete, would pass the limit on memory; write it to a "
                        "file, or raise the limit with --max-memory");
        }
        output_.append(bytes);
    } else {
        destination_.write(bytes);
    }
}

void Console::log(std::string_view text) { add_to_log(fit_for_terminal(text)); }

void Console::add_to_log(std::string_view text) {
    progress_.erase();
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
    add_to_log((has_place ? "" : "lathe: ") + render(diagnostic, wants_colour()));
}

void Console::report(const Error& error) {
    for (const Diagnostic& diagnostic : error.diagnostics()) report(diagnostic);
}

void Console::report_once(const Diagnostic& warning, ShownWarnings& shown) {
    const Location& at = warning.location;
    std::string place = at.file + ":" + std::to_string(at.line) + ":" + std::to_string(at.column) + ":" +
                        (at.line != 0 ? std::to_string(static_cast<int>(warning.code)) : warning.message);
    if (!holding_.log && !shown.add(place)) return;
    const std::size_t begin = log_.size();
    report(warning);
    if (holding_.log) warnings_.push_back({std::move(place), begin, log_.size(), &shown});
}

void Console::warn(std::string message) {
    report(Diagnostic{Severity::warning, ErrorCode::invalid_argument, std::move(message)});
}

void Console::release() {
    const std::string log = std::exchange(log_, {});
    std::string kept;
    std::size_t at = 0;
    for (const HeldWarning& warning : std::exchange(warnings_, {})) {
        kept.append(log, at, (warning.shown->add(warning.place) ? warning.end : warning.begin) - at);
        at = warning.end;
    }
    write_standard_error(kept.append(log, at));
    output_.copy_to(destination_);
    output_.clear();
}

}  // namespace lathe::cli
