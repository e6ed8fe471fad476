// Functions and Operators §5.6.
#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "tree/document_builder.hpp"
#include "tree/memory/lazy.hpp"
#include "tree/text/characters.hpp"
#include "xpath/eval/generate.hpp"
#include "xpath/functions/arguments.hpp"
#include "xpath/functions/matching.hpp"
#include "xpath/text/regex_cache.hpp"

namespace lathe::xpath {
namespace {

using namespace property;

// A pattern and flags that are literals, compiled when a run first uses them.
struct Literals {
    struct Compiled {
        explicit Compiled(const Literals& given) : regex(compile_regex(given.pattern, given.flags, nullptr)) {}
        Regex regex;
    };

    Literals(std::string_view pattern, std::string_view flags) : pattern(pattern), flags(flags) {}
    std::string_view pattern;
    std::string_view flags;
    tree::Lazy<Compiled> compiled;
};

template <std::size_t flags_index>
Expr* specialize_for_literals(const Binding& binding) {
    const auto pattern = binding.arguments.size() > 1 ? binding.literal(1) : std::nullopt;
    const auto flags = binding.arguments.size() > flags_index ? binding.literal(flags_index) : "";
    return pattern && flags ? generate_call_with(binding, binding.storage.own<Literals>(*pattern, *flags)) : nullptr;
}

// The first argument, searched for the second.
class Matches {
public:
    Matches(const Call& call, std::size_t flags_index)
        : text(call.string(0)),
          flags(call.size() > flags_index ? call.string(flags_index) : ""),
          regex(compiled(call)),
          search(regex, text, regex_cache(call.env()).workspace()) {}

    // Gives `visit` the text before each match, and returns the text after the last.
    std::string_view split(const auto& visit) {
        if (regex.matches_empty_text()) raise_error("FORX0003", "the regular expression matches the empty string");
        std::size_t end = 0;
        for (; search.next_match(); end = search.span(0)->end) visit(text.substr(end, search.span(0)->begin - end));
        return text.substr(end);
    }

    std::string_view text;
    std::string_view flags;
    const Regex regex;
    RegexSearch search;

private:
    Regex compiled(const Call& call) const {
        const auto* const literals = static_cast<const Literals*>(call.data);
        return literals != nullptr ? literals->compiled.get(*literals).regex
                                   : compile_regex(call.string(1), flags, &regex_cache(call.env()));
    }
};

Value matches_pattern(const Call& call) { return Value::of_boolean(Matches(call, 2).search.next_match()); }

void check_replacement(std::string_view replacement) {
    for (std::size_t at = replacement.find_first_of("\\$"); at != std::string_view::npos;
         at = replacement.find_first_of("\\$", at + 2)) {
        const char next = at + 1 < replacement.size() ? replacement[at + 1] : ' ';
        if (replacement[at] == '$' ? !tree::is_digit(next) : next != '$' && next != '\\')
            raise_error("FORX0004",
                        "in the replacement " + in_quotes(replacement) + R"(, write '$' as '\$' and '\' as '\\')");
    }
}

// A reference takes as many digits as still name a group.
void append_replacement(std::string_view replacement, const RegexSearch& search, tree::TextBuffer& out) {
    for (std::size_t at = 0; at < replacement.size(); ++at) {
        if (replacement[at] != '$') {
            out.push_back(replacement[replacement[at] == '\\' ? ++at : at]);
            continue;
        }
        const auto digit = [&](std::size_t index) { return static_cast<std::size_t>(replacement[index] - '0'); };
        std::size_t group = digit(++at);
        while (at + 1 < replacement.size() && tree::is_digit(replacement[at + 1]) &&
               group * 10 + digit(at + 1) <= std::max<std::size_t>(search.group_count(), 9))
            group = group * 10 + digit(++at);
        if (group <= search.group_count()) out.append(search.group(group));
    }
}

Value replace_matches(const Call& call) {
    Matches found(call, 3);
    const std::string_view replacement = call.string(2);
    const bool is_literal = found.flags.find('q') != std::string_view::npos;
    if (!is_literal) check_replacement(replacement);
    TextBuilder result(call.env());
    const std::string_view rest = found.split([&](std::string_view before) {
        result.append(before);
        is_literal ? result.append(replacement) : append_replacement(replacement, found.search, result.buffer());
    });
    if (rest.size() == found.text.size()) return Value::of_string(rest);
    result.append(rest);
    return Value::of_string(result.finish());
}

Value tokenize(const Call& call) {
    SequenceBuilder tokens(call.env());
    const auto add = [&](std::string_view token) { tokens.add(Value::of_string(token)); };
    if (call.size() == 1) {
        tree::for_each_token(call.string(0), add);
    } else {
        Matches found(call, 2);
        const std::string_view rest = found.split(add);
        if (!found.text.empty()) add(rest);
    }
    return tokens.finish();
}

// Writes the result of analyze-string().
class Analysis {
public:
    Analysis(Matches& found, Environment& env)
        : found_(found),
          env_(env),
          document_(env.new_tree()),
          builder_(document_, tree::DocumentBuilder::Parentless{}) {}

    Node write() {
        const std::array declaration{NamespaceBinding{{}, functions_namespace}};
        const Name& result = name("analyze-string-result");
        builder_.start_element(result, declaration, {});
        write_other(found_.split([&](std::string_view before) {
            write_other(before);
            write_group(0, *found_.search.span(0));
        }));
        builder_.end_element(result);
        builder_.end_document();
        return {&document_, 0, 0};
    }

private:
    const Name& name(std::string_view local, std::string_view uri = functions_namespace) {
        return env_.names()->intern({}, local, uri);
    }

    void write_other(std::string_view text) {
        if (text.empty()) return;
        builder_.start_element(name("non-match"), {}, {});
        builder_.text(text);
        builder_.end_element(name("non-match"));
    }

    // In a repetition, a group may have matched in an earlier turn than the group around it, and is then left out.
    void write_group(std::size_t number, RegexSearch::Span span) {
        const std::string digits = std::to_string(number);
        const Attribute attribute{&name("nr", {}), digits};
        const Name& element = name(number == 0 ? "match" : "group");
        builder_.start_element(element, {}, {&attribute, number == 0 ? 0U : 1U});
        std::vector<std::pair<std::size_t, std::size_t>> inside;
        for (std::size_t group = number + 1; group <= found_.search.group_count(); ++group) {
            const auto part = found_.search.span(group);
            if (part && found_.regex.parent_group(group) == number) inside.emplace_back(part->begin, group);
        }
        std::ranges::sort(inside);
        for (const auto& [begin, group] : inside) {
            const RegexSearch::Span part = *found_.search.span(group);
            if (begin < span.begin || part.end > span.end) continue;
            builder_.text(found_.text.substr(span.begin, begin - span.begin));
            env_.with_stack([&, inner = group] { write_group(inner, part); });
            span.begin = part.end;
        }
        builder_.text(found_.text.substr(span.begin, span.end - span.begin));
        builder_.end_element(element);
    }

    Matches& found_;
    Environment& env_;
    tree::Document& document_;
    tree::DocumentBuilder builder_;
};

Value analyze_string(const Call& call) {
    Matches found(call, 2);
    return node_result(call, Analysis(found, call.env()).write());
}

constexpr auto regex_rows = std::to_array<LibraryRow>({
    {"matches", "xs:string?, xs:string | xs:string -> xs:boolean", matches_pattern, 0, specialize_for_literals<2>},
    {"replace", "xs:string?, xs:string, xs:string | xs:string -> xs:string", replace_matches, 0,
     specialize_for_literals<3>},
    {"tokenize", "xs:string? | xs:string, xs:string -> xs:string*", tokenize, 0, specialize_for_literals<2>},
    {"analyze-string", "xs:string?, xs:string | xs:string -> element(fn:analyze-string-result)", analyze_string,
     creates_nodes | reaches_trees, specialize_for_literals<2>},
});

}  // namespace

Chapter regex_chapter() { return regex_rows; }

}  // namespace lathe::xpath
