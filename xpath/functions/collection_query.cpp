#include "xpath/functions/collection_query.hpp"

#include <algorithm>

#include "tree/diagnose/w3c_error.hpp"
#include "tree/load/text_decoding.hpp"
#include "tree/uri.hpp"

namespace lathe::xpath {
namespace {

struct QuerySetting {
    std::string_view keyword;
    std::string value;

    [[noreturn]] void refuse(const std::string& wanted) const {
        tree::raise_error("FODC0004", "in the URI of a collection, " + std::string(keyword) + " must be " + wanted +
                                          ", not " + tree::in_quotes(value));
    }

    bool is_yes() const {
        if (value != "yes" && value != "true" && value != "no" && value != "false") refuse("yes or no");
        return value == "yes" || value == "true";
    }

    CollectionQuery::OnError on_error() const {
        if (value == "fail") return CollectionQuery::OnError::fail;
        if (value == "ignore") return CollectionQuery::OnError::ignore;
        if (value != "warning" && value != "warn") refuse("fail, warning or ignore");
        return CollectionQuery::OnError::warn;
    }

    Regex whole_name(const std::string& pattern) const {
        try {
            return {"^(" + pattern + ")$", {.dot_matches_all = true}};
        } catch (const Error& error) {
            if (error.code() == ErrorCode::limit_exceeded) throw;
            refuse(keyword == "select" ? "a pattern such as *.xml or *.(xml|json)" : "a regular expression");
        }
    }

    // As in Saxon, the other characters have their meaning in a regular expression.
    Regex glob() const {
        std::string pattern;
        for (const char c : value) {
            if (c == '.') pattern += '\\';
            if (c == '*' || c == '?') pattern += '.';
            pattern += c;
        }
        return whole_name(pattern);
    }
};

void apply_setting(const QuerySetting& setting, CollectionQuery& query) {
    const std::string_view keyword = setting.keyword;
    if (keyword == "select") query.names = setting.glob();
    if (keyword == "match") query.names = setting.whole_name(setting.value);
    if (keyword == "recurse") query.recurse = setting.is_yes();
    if (keyword == "strip-space") query.strip_space = setting.value != "ignorable" && setting.is_yes();
    if (keyword == "xinclude") query.xinclude = setting.is_yes();
    if (keyword == "on-error") query.on_error = setting.on_error();
    if (keyword == "content-type") query.content_type = setting.value;
    if (keyword == "metadata" && setting.is_yes()) setting.refuse("no");
}

}  // namespace

CollectionQuery::CollectionQuery(std::string_view text) {
    while (!text.empty()) {
        const std::string_view part = text.substr(0, text.find_first_of(";&"));
        text.remove_prefix(std::min(part.size() + 1, text.size()));
        const std::size_t equals = part.find('=');
        if (equals == std::string_view::npos) continue;
        const QuerySetting setting{part.substr(0, equals), tree::percent_decode(part.substr(equals + 1))};
        if (!tree::is_utf8(setting.value))
            tree::raise_error("FODC0004", "the escapes in " + tree::in_quotes(part) + " are not UTF-8");
        apply_setting(setting, *this);
    }
}

}  // namespace lathe::xpath
