// Errors and warnings. Every failure that Lathe reports is one lathe::Error, which holds one or more diagnostics.
#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <string>
#include <vector>

namespace lathe {

/// What went wrong. The numbers are stable.
enum class ErrorCode : std::uint8_t {
    cannot_read = 1,         ///< A file is missing or unreadable, or a URL has no local copy.
    cannot_write = 2,        ///< An output could not be written.
    access_denied = 3,       ///< The access policy forbids a read or a write.
    malformed_xml = 4,       ///< Not well-formed XML, or bytes that are not in the stated encoding.
    xinclude = 5,            ///< An XInclude that cannot be carried out.
    xpath_syntax = 6,        ///< An expression or pattern that does not parse.
    invalid_stylesheet = 7,  ///< Any other static error.
    unsupported = 8,         ///< A construct of a later XSLT version, or a feature that this build lacks.
    evaluation = 9,          ///< An error found while running.
    terminated = 10,         ///< xsl:message with terminate="yes".
    output_method = 11,      ///< An unknown output method or encoding, or a result that it cannot represent.
    limit_exceeded = 12,     ///< One of the stated limits.
    invalid_argument = 13,   ///< A wrong option or parameter from the caller.
    cancelled = 14,          ///< The caller asked the run to stop.
};

/// A place in a file. Lines and columns count from 1, columns in characters; 0 means unknown.
struct Location {
    std::string file{};
    std::uint32_t line = 0;
    std::uint32_t column = 0;
    std::string excerpt{};             ///< The source line, or the part of a long one around the place.
    std::uint32_t excerpt_column = 0;  ///< The place's column within `excerpt`.
    std::uint32_t width = 1;           ///< How many characters to underline.
};

/// Context for a diagnostic: a frame of the template stack, the source node, an earlier declaration.
struct Note {
    std::string message{};
    Location location{};
};

enum class Severity : std::uint8_t { warning, error };

struct Diagnostic {
    Severity severity = Severity::error;
    ErrorCode code = ErrorCode::evaluation;
    std::string message{};
    Location location{};
    std::vector<Note> notes{};
    /// At the level of XPath 3.1: W3C's code, such as `XPTY0004`, or `Q{uri}local` for a code in another namespace.
    std::string w3c_code{};
};

/// Formats a diagnostic as a compiler would, with the source line and a caret. Ends with a line feed.
std::string render(const Diagnostic& diagnostic, bool colour = false);

using WarningHandler = std::function<void(const Diagnostic&)>;

class Error : public std::exception {
public:
    Error(ErrorCode code, std::string message, Location location = {});
    explicit Error(Diagnostic diagnostic);
    /// `diagnostics` must not be empty.
    explicit Error(std::vector<Diagnostic> diagnostics);

    /// Every diagnostic, rendered without colour.
    const char* what() const noexcept override { return rendered_.c_str(); }
    /// The codes, message and place of the first diagnostic.
    ErrorCode code() const noexcept { return diagnostics_.front().code; }
    const std::string& message() const noexcept { return diagnostics_.front().message; }
    const std::string& w3c_code() const noexcept { return diagnostics_.front().w3c_code; }
    const Location& location() const noexcept { return diagnostics_.front().location; }
    const std::vector<Diagnostic>& diagnostics() const noexcept { return diagnostics_; }

private:
    std::vector<Diagnostic> diagnostics_;
    std::string rendered_;
};

}  // namespace lathe
