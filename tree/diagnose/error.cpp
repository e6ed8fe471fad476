#include "lathe/error.hpp"

#include <utility>

namespace lathe {

Error::Error(ErrorCode code, std::string message, Location location)
    : Error(Diagnostic{.code = code, .message = std::move(message), .location = std::move(location)}) {}

Error::Error(Diagnostic diagnostic) : rendered_(render(diagnostic)) { diagnostics_.push_back(std::move(diagnostic)); }

Error::Error(std::vector<Diagnostic> diagnostics) : diagnostics_(std::move(diagnostics)) {
    for (const Diagnostic& diagnostic : diagnostics_) rendered_ += render(diagnostic);
}

}  // namespace lathe
