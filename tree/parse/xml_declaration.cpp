// XML 1.0 productions 23 and 77. They are read before the encoding is known, so only ASCII is assumed.
#include <algorithm>

#include "tree/parse/entity_file.hpp"
#include "tree/parse/scan.hpp"
#include "tree/parse/wording.hpp"

namespace lathe::tree {
namespace {

constexpr bool is_encoding_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }
constexpr bool is_value_character(char c) {
    return is_encoding_letter(c) || is_digit(c) || c == '.' || c == '-' || c == '_';
}

class DeclarationParser {
public:
    explicit DeclarationParser(const Source& source) : source_(source), at_(source.text.data() + 5) {}

    XmlDeclaration parse(FileRole role) {
        XmlDeclaration declaration;
        if (take("version")) {
            declaration.version = version();
        } else if (role == FileRole::document) {
            fail(after_space(), {"the XML declaration must begin with version=\"1.0\""});
        }
        if (take("encoding")) {
            declaration.encoding = value();
            if (!is_encoding_letter(declaration.encoding.front())) {
                fail(declaration.encoding.data(), {"the name of an encoding begins with a letter"});
            }
        } else if (role != FileRole::document) {
            fail(after_space(), {"the declaration of an external entity must have an encoding, as in "
                                 "<?xml version=\"1.0\" encoding=\"UTF-8\"?>"});
        }
        if (role == FileRole::document && take("standalone")) declaration.standalone = yes_or_no();
        at_ = after_space();
        if (!starts_with(at_, "?>")) {
            fail(at_, {"expected '?>'; the declaration holds only ",
                       role == FileRole::document ? "version, encoding and standalone" : "version and encoding",
                       ", in this order, in lower case and with spaces between them"});
        }
        declaration.length = offset(at_ + 2);
        return declaration;
    }

private:
    std::size_t offset(const char* at) const { return static_cast<std::size_t>(at - source_.text.data()); }

    [[noreturn]] void fail(const char* at, Message message) const {
        throw Error(ErrorCode::malformed_xml, join(message), locate(source_, offset(at)));
    }

    const char* after_space() const {
        const char* at = at_;
        while (is_space(*at)) ++at;
        return at;
    }

    // Moves past the name and the equals sign, if that name comes next.
    bool take(std::string_view name) {
        const char* next = after_space();
        if (next == at_ || !starts_with(next, name)) return false;
        at_ = next + name.size();
        at_ = after_space();
        if (*at_ != '=') fail(at_, {"expected '=' after ", name});
        ++at_;
        return true;
    }

    std::string_view value() {
        const char* quote = after_space();
        if (*quote != '"' && *quote != '\'') fail(quote, {"a value in the XML declaration must be in straight quotes"});
        const char* end = quote + 1;
        while (is_value_character(*end)) ++end;
        if (*end != *quote || end == quote + 1) {
            fail(end, {"a value in the XML declaration is made of letters, digits, '.', '-' and '_', and ends with the "
                       "quote that it began with"});
        }
        at_ = end + 1;
        return between(quote + 1, end);
    }

    std::string_view version() {
        const std::string_view number = value();
        if (number.size() < 3 || !number.starts_with("1.") || !std::ranges::all_of(number.substr(2), is_digit)) {
            fail(number.data(), {"there is no XML version ", number, "; write version=\"1.0\""});
        }
        return number;
    }

    bool yes_or_no() {
        const std::string_view answer = value();
        if (answer != "yes" && answer != "no") fail(answer.data(), {"standalone must be \"yes\" or \"no\""});
        return answer == "yes";
    }

    const Source& source_;
    const char* at_;
};

}  // namespace

XmlDeclaration parse_xml_declaration(const Source& source, FileRole role) {
    const char* text = source.text.data();
    if (!starts_with(text, "<?xml") || !(is_space(text[5]) || text[5] == '?')) return {};
    return DeclarationParser(source).parse(role);
}

}  // namespace lathe::tree
