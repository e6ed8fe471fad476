// The program's exit statuses, which up to 11 are xsltproc's.
#pragma once

#include <cstdint>
#include <string>
#include <utility>

#include "lathe/error.hpp"

namespace lathe::cli {

// 8 is xsltproc's refusal of a --stringparam with both kinds of quote, which Lathe accepts.
enum class ExitStatus : std::uint8_t {
    success = 0,
    missing_operand = 1,
    bad_option_value = 2,
    unknown_option = 3,
    unreadable_stylesheet = 4,
    invalid_stylesheet = 5,
    bad_document = 6,
    unsupported_output = 7,
    processing_error = 9,
    terminated = 10,
    cannot_write = 11,
    failed_rule = 12,
};

// An error together with the status that it earns, which depends on the step that it came from.
class Failure : public Error {
public:
    Failure(ExitStatus status, Error error) : Error(std::move(error)), status_(status) {}
    Failure(ExitStatus status, std::string message)
        : Error(ErrorCode::invalid_argument, std::move(message)), status_(status) {}

    ExitStatus status() const { return status_; }

private:
    ExitStatus status_;
};

// The status that xsltproc's manual gives to an error during a transformation.
ExitStatus documented_status(ErrorCode code);
// The status that xsltproc 1.1.35 really ends with, which differs with and without -o.
ExitStatus xsltproc_status(ErrorCode code, bool to_file);

}  // namespace lathe::cli
