// Standard output and standard error as one file's work sees them. Either can be held back and released later, which
// keeps files in their order and keeps the half result of a failed file out of the stream.
#pragma once

#include <chrono>
#include <cstdint>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "lathe/lathe.hpp"
#include "spool.hpp"

namespace lathe::cli {

// Unbuffered. Throws if the bytes cannot be written.
class StandardOutput final : public ByteSink {
public:
    void write(std::string_view bytes) override;
};

// Unbuffered. A failure has nowhere to be reported.
void write_standard_error(std::string_view text);
// Whether standard error is a terminal that understands escape sequences.
bool errors_go_to_terminal();
bool output_goes_to_terminal();
// For standard error: on a terminal, the control characters that could steer it become escapes.
std::string fit_for_terminal(std::string_view text);

// The places that the process has warned about. Safe to use from several threads.
class ShownWarnings {
public:
    // Whether the place is new.
    bool add(const std::string& place) {
        const std::scoped_lock lock(mutex_);
        return places_.insert(place).second;
    }

private:
    std::mutex mutex_;
    std::set<std::string> places_;
};

// How far a long run is through its source, as a line on the terminal that is rewritten and in the end erased.
class ProgressLine {
public:
    ProgressLine() = default;
    ProgressLine(const ProgressLine&) = delete;
    ProgressLine& operator=(const ProgressLine&) = delete;
    ~ProgressLine() { erase(); }

    // Shows nothing for a second after it is first called.
    void show(std::uint64_t done, std::optional<std::uint64_t> total);
    void erase();

private:
    std::optional<std::chrono::steady_clock::time_point> next_;
    bool is_visible_ = false;
};

class Console final : public ByteSink {
public:
    struct Holding {
        bool output = false;
        bool log = false;
        std::uint64_t most_output = ~std::uint64_t{0};
    };
    Console(ByteSink& destination, Holding holding) : destination_(destination), holding_(holding) {}

    void write(std::string_view bytes) override;

    void log(std::string_view text);
    // The text of an xsl:message, as xsltproc writes it.
    void message(std::string_view text);
    void report(const Diagnostic& diagnostic);
    void report(const Error& error);
    // Unless its place has been warned about. That is decided as the log is written, so the order of files counts and
    // not that of threads.
    void report_once(const Diagnostic& warning, ShownWarnings& shown);
    void warn(std::string message);

    ProgressLine& progress() { return progress_; }
    void drop_output() { output_.clear(); }
    bool holds_anything() const { return output_.size() != 0 || !log_.empty(); }
    // Writes what is held.
    void release();

private:
    struct HeldWarning {
        std::string place;
        std::size_t begin;  // In the log.
        std::size_t end;
        ShownWarnings* shown;
    };

    void add_to_log(std::string_view text);

    ByteSink& destination_;
    Holding holding_;
    ProgressLine progress_;
    Spool output_;
    std::string log_;
    std::vector<HeldWarning> warnings_;
};

}  // namespace lathe::cli
