#include "exit_status.hpp"

namespace lathe::cli {

ExitStatus documented_status(ErrorCode code) {
    switch (code) {
    case ErrorCode::output_method: return ExitStatus::unsupported_output;
    case ErrorCode::terminated: return ExitStatus::terminated;
    case ErrorCode::cannot_write: return ExitStatus::cannot_write;
    default: return ExitStatus::processing_error;
    }
}

ExitStatus xsltproc_status(ErrorCode code, bool to_file) {
    if (code == ErrorCode::access_denied) return ExitStatus::processing_error;
    if (to_file) return ExitStatus::cannot_write;
    switch (code) {
    case ErrorCode::output_method: return ExitStatus::processing_error;
    case ErrorCode::limit_exceeded:
    case ErrorCode::xpath_syntax: return ExitStatus::terminated;
    default: return documented_status(code);
    }
}

}  // namespace lathe::cli
