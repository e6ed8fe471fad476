#include "xpath/text/collation.hpp"

#include <algorithm>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/text/characters.hpp"
#include "xpath/text/collations/tailored_collations.hpp"

namespace lathe::xpath {
namespace {

// §5.3.4.
class AsciiCaseless final : public Collation {
public:
    int compare(std::string_view left, std::string_view right) const override {
        return folded(left).view().compare(folded(right).view());
    }
    void append_key(std::string_view text, tree::TextBuffer& out) const override { out.append(folded(text).view()); }
    std::optional<std::string_view> find(std::string_view text, std::string_view part, Where where) const override {
        if (part.size() > text.size()) return std::nullopt;
        if (where != Where::anywhere)
            text = text.substr(where == Where::at_start ? 0 : text.size() - part.size(), part.size());
        const std::size_t at = tree::find_text(folded(text).view(), folded(part).view());
        return at != std::string_view::npos ? std::optional(text.substr(at, part.size())) : std::nullopt;
    }

private:
    static tree::TextBuffer folded(std::string_view text) {
        tree::TextBuffer lower(text);
        for (char& c : lower) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c | 0x20) : c;
        return lower;
    }
};

}  // namespace

std::unique_ptr<const Collation> make_collation(std::string_view uri) {
    if (uri == codepoint_collation) return nullptr;
    if (uri == "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive")
        return std::make_unique<AsciiCaseless>();
    const std::string_view family = uri.substr(0, uri.find('?'));
    const std::string_view query = uri.substr(std::min(family.size() + 1, uri.size()));
    if (family == "http://www.w3.org/2013/collation/UCA") return make_uca_collation(query);
    if (family == "http://saxon.sf.net/collation") return make_saxon_collation(query);
    tree::raise_error("FOCH0002", "there is no collation " + tree::in_quotes(uri));
}

}  // namespace lathe::xpath
