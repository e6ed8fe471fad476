// The attribute value templates that sorting, grouping, merging and numbering share in XSLT 3.0. A wrong effective
// value is XTDE0030 unless it has a code of its own.
#pragma once

#include "lib/compile/checker.hpp"
#include "lib/compile/generator.hpp"
#include "tree/text/characters.hpp"
#include "xpath/functions/arguments.hpp"

namespace lathe::engine {

[[noreturn]] inline void refuse_effective_value(std::string_view name, std::string_view wanted, std::string_view value,
                                                const xpath::Site& site) {
    site.raise("XTDE0030", std::string(name) + " must be " + std::string(wanted) + ", not " + tree::in_quotes(value));
}

// One of two words, or empty if the attribute is absent.
inline std::string_view effective_choice(const Setting& setting, std::string_view name, std::string_view first,
                                         std::string_view second, const Context& context, const xpath::Site& site) {
    const std::optional<std::string_view> given = setting.get(context);
    const std::string_view value = tree::trim(given.value_or(""));
    if (given && value != first && value != second)
        refuse_effective_value(name, in_quotes(first) + " or " + in_quotes(second), value, site);
    return value;
}

inline bool is_fixed_text(Node attribute) { return attribute.text().find_first_of("{}") == std::string_view::npos; }

inline bool is_language_or_empty(std::string_view tag, tree::Arena& arena) {
    return tag.empty() || xpath::try_cast(Value::of_string(tag), xpath::Kind::language, arena).is_set();
}

inline void check_language(Checker& checker, Node attribute) {
    if (is_fixed_text(attribute) && !is_language_or_empty(tree::trim(attribute.text()), checker.arena))
        checker.problems.error("XTSE0020", attribute, "lang must be a language code such as 'en-GB'");
}
inline constexpr AttributeRule lang_attribute{
    .name = "lang", .syntax = Syntax::value_template, .check = check_language};

inline std::string_view effective_language(const Setting& lang, const Context& context, const xpath::Site& site) {
    const std::string_view tag = tree::trim(lang.get(context).value_or(""));
    if (!is_language_or_empty(tag, context.env.scratch))
        refuse_effective_value("lang", "a language code such as 'en-GB'", tag, site);
    return tag;
}

// `uri` is null for the default collation. Two URIs that are equal once they are absolute give the same object.
inline const xpath::Collation* effective_collation(const Expr* uri, std::string_view w3c_code, const Context& context,
                                                   const xpath::Site& site) {
    if (uri == nullptr) return site.context->default_collation();
    try {
        return xpath::collation_argument({context, {&uri, 1}, site, nullptr}, 0);
    } catch (Error& error) {
        if (error.w3c_code() == "FOCH0002") uri->site.raise(w3c_code, error.message());
        site.place(error);
        throw;
    }
}

}  // namespace lathe::engine
