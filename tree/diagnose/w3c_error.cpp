#include "tree/diagnose/w3c_error.hpp"

#include "tree/text/characters.hpp"

namespace lathe::tree {
namespace {

ErrorCode category_of(std::string_view code) {
    if (code == "XPST0003") return ErrorCode::xpath_syntax;
    if (code == "XPDY0130") return ErrorCode::limit_exceeded;
    if (code.starts_with("XPST") || code.starts_with("XQST") || code.starts_with("XTSE"))
        return ErrorCode::invalid_stylesheet;
    return code.starts_with("SE") ? ErrorCode::output_method : ErrorCode::evaluation;
}

}  // namespace

Error w3c_error(std::string_view code, std::string message) {
    Diagnostic diagnostic{.code = category_of(code), .message = std::move(message)};
    diagnostic.w3c_code = code;
    return Error(std::move(diagnostic));
}

void raise_error(std::string_view code, std::string message) { throw w3c_error(code, std::move(message)); }

std::string in_quotes(std::string_view text) {
    constexpr std::size_t most_characters = 60;
    const std::size_t shown = skip_characters(text, most_characters);
    return "'" + std::string(text.substr(0, shown)) + (shown < text.size() ? "...'" : "'");
}

}  // namespace lathe::tree
