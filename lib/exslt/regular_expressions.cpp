// EXSLT's Regular Expressions module.
#include <array>

#include "lib/exslt/modules.hpp"
#include "lib/exslt/new_nodes.hpp"
#include "lib/exslt/string_limit.hpp"
#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"
#include "xpath/text/regex_cache.hpp"

namespace lathe::exslt {
namespace {

using xpath::RegexSearch;

constexpr char cache_owner = 0;

// The first three arguments, which the functions share.
struct Search {
    explicit Search(const Call& call)
        : text(call.string(0)),
          cache(call.env().caches().get<xpath::RegexCache>(&cache_owner)),
          regex(compile(call)),
          matches(regex, text, cache.workspace()) {}

    xpath::Regex compile(const Call& call) {
        const std::string_view pattern = call.string(1);
        xpath::RegexOptions options{.dialect = xpath::RegexDialect::javascript};
        for (const char flag : call.size() > 2 ? call.string(2) : "") {
            switch (flag) {
            case 'g': global = true; break;
            case 'i': options.ignore_case = true; break;
            case 'm': options.multiline = true; break;
            case 's': options.dot_matches_all = true; break;
            default: call.warn("flags other than g, i, m and s are ignored");
            }
        }
        return cache.get(pattern, options);
    }

    std::string_view text;
    bool global = false;
    xpath::RegexCache& cache;
    xpath::Regex regex;
    RegexSearch matches;
};

Value test(const Call& call) { return Value::of_boolean(Search(call).matches.next_match()); }

// Every match if the search is global; otherwise the first match and then its groups.
Value match(const Call& call) {
    Search search(call);
    RegexSearch& regex = search.matches;
    NewNodes matches(call.env());
    const Name& name = matches.name("match");
    if (search.global) {
        while (regex.next_match()) matches.add_element(name, regex.group(0));
    } else if (regex.next_match()) {
        for (std::size_t group = 0; group <= regex.group_count(); ++group)
            matches.add_element(name, regex.group(group));
    }
    return Value::of_nodes(matches.finish());
}

// Takes one piece off a replacement and returns what it stands for (ECMA-262, GetSubstitution).
std::string_view take_piece(std::string_view& replacement, const RegexSearch& regex, std::string_view text) {
    const auto take = [&](std::size_t size, std::string_view meaning) {
        replacement.remove_prefix(size);
        return meaning;
    };
    if (replacement.size() > 1 && replacement[0] == '$') {
        const std::string_view whole = regex.group(0);
        if (replacement[1] == '$') return take(2, "$");
        if (replacement[1] == '&') return take(2, whole);
        if (replacement[1] == '`') return take(2, {text.data(), whole.data()});
        if (replacement[1] == '\'') return take(2, {whole.data() + whole.size(), text.data() + text.size()});
        const auto digit = [&](std::size_t at) { return static_cast<std::size_t>(replacement[at] - '0'); };
        const auto is_group = [&](std::size_t number) { return number >= 1 && number <= regex.group_count(); };
        if (tree::is_digit(replacement[1])) {
            const bool two = replacement.size() > 2 && tree::is_digit(replacement[2]);
            if (two && is_group(digit(1) * 10 + digit(2))) return take(3, regex.group(digit(1) * 10 + digit(2)));
            if (is_group(digit(1))) return take(2, regex.group(digit(1)));
        }
    }
    const std::string_view literal = replacement.substr(0, replacement.find('$', 1));
    return take(literal.size(), literal);
}

Value replace(const Call& call) {
    Search search(call);
    const std::string_view replacement = call.string(3);
    RegexSearch& regex = search.matches;
    xpath::TextBuilder result(call.env());
    const char* done = search.text.data();
    while (regex.next_match()) {
        const std::string_view whole = regex.group(0);
        result.append({done, whole.data()});
        for (std::string_view rest = replacement; !rest.empty();) {
            tree::Budget::check();
            const std::string_view piece = take_piece(rest, regex, search.text);
            check_string_size(call, static_cast<double>(result.view().size() + piece.size()));
            result.append(piece);
        }
        done = whole.data() + whole.size();
        if (!search.global) break;
    }
    result.append({done, search.text.data() + search.text.size()});
    return Value::of_string(result.finish());
}

constexpr std::string_view regexp_uri = "http://exslt.org/regular-expressions";
constexpr std::array regexp_functions{
    Function{regexp_uri, "match", "ss?s", Type::nodes, match, property::may_fail | property::creates_nodes},
    Function{regexp_uri, "replace", "ssss", Type::string, replace, property::may_fail},
    Function{regexp_uri, "test", "ss?s", Type::boolean, test, property::may_fail},
};

}  // namespace

Module regular_expressions_module() { return regexp_functions; }

}  // namespace lathe::exslt
