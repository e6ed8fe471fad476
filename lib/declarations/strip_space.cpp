// xsl:strip-space and xsl:preserve-space (XSLT 1.0 §3.4, XSLT 3.0 §4.4.2).
#include <algorithm>
#include <string>
#include <tuple>
#include <vector>

#include "lib/compile/declarer.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

constexpr auto space_attributes = std::to_array<AttributeRule>(
    {{.name = "elements", .syntax = Syntax::string, .required = true, .if_missing = Compat::tolerates}});

class SpaceDeclarations final : public tree::SpaceRules {
public:
    struct Test {
        std::optional<std::string_view> uri{};  // Absent for `*`.
        std::optional<std::string_view> local{};
        std::uint32_t precedence;
        bool strips;
    };
    bool strips(const Name& element) const override;
    std::vector<Test> tests;  // Best first.
};

bool SpaceDeclarations::strips(const Name& element) const {
    const auto best = std::ranges::find_if(tests, [&](const Test& test) {
        return (!test.local || *test.local == element.local) && (!test.uri || *test.uri == element.uri);
    });
    return best != tests.end() && best->strips;
}

struct SpaceTests {
    std::vector<SpaceDeclarations::Test> last_wins;
    std::vector<SpaceDeclarations::Test> first_wins;
    std::map<std::string, std::pair<std::uint32_t, bool>> latest;  // In XSLT 3.0, what was said of each name test.
};

template <bool strips>
void settle_space(Declarer& declarer, const Declaration& declaration) {
    const Node attribute = tree::find_attribute(declaration.element, "elements");
    tree::for_each_token(attribute ? attribute.text() : "", [&](std::string_view token) {
        const auto [prefix, local] = tree::split_qname(token);
        if (local == "*" ? token != "*" && !tree::is_ncname(prefix) : !tree::is_qname(token)) {
            return declarer.problems.tolerated(attribute,
                                               "'" + std::string(token) + "' is not a name, '*' or 'prefix:*'");
        }
        SpaceDeclarations::Test test{.precedence = declaration.precedence, .strips = strips};
        if (local != "*") test.local = local;
        if (token != "*")
            test.uri = prefix.empty() ? "" : attribute.document->namespace_uri(declaration.element.index, prefix);
        if (token != "*" && !test.uri) {
            return declarer.problems.tolerated(attribute,
                                               "the namespace prefix '" + std::string(prefix) + "' is not declared");
        }
        if (declarer.program.departures.processing && token != "*") {
            // Of equal tests libxslt keeps the first, which is read last.
            declarer.notes<SpaceTests>().first_wins.push_back(test);
        } else if (declarer.wins(
                       "stripping white space in " + name_with_uri({.local = local, .uri = test.uri.value_or("")}),
                       {declaration.precedence, attribute, strips ? "strip" : "preserve"})) {
            declarer.notes<SpaceTests>().last_wins.push_back(test);
        }
    });
}

template <bool strips>
void settle_space_3(Declarer& declarer, const Declaration& declaration) {
    const Node element = declaration.element;
    const Node attribute = tree::find_attribute(element, "elements");
    const Node default_uri = standard_attribute(element, "xpath-default-namespace");
    tree::for_each_token(attribute ? attribute.text() : "", [&](std::string_view token) {
        std::optional<NameTest> test = read_name_test(element, token);
        if (!test) {
            const auto [prefix, local] = tree::split_qname(token);
            return tree::is_ncname(prefix) && (local == "*" || tree::is_ncname(local))
                       ? declarer.problems.error("XTSE0280", attribute,
                                                 "the namespace prefix " + in_quotes(prefix) + " is not declared")
                       : declarer.problems.error("XTSE0020", attribute, in_quotes(token) + " is not a name test");
        }
        if (default_uri && tree::is_ncname(token)) test->uri = tree::trim(default_uri.text());
        const std::string names = (test->uri     ? "Q{" + std::string(*test->uri) + "}"
                                   : test->local ? "*:"
                                                 : "") +
                                  std::string(test->local.value_or("*"));
        // Unlike other conflicts, this is one even where a higher precedence settles it.
        const std::string subject = "stripping white space in " + names;
        auto& [precedence, does_strip] =
            declarer.notes<SpaceTests>().latest.try_emplace(subject, declaration.precedence, strips).first->second;
        if (precedence == declaration.precedence && does_strip != strips)
            declarer.problems.error("XTSE0270", attribute,
                                    "two declarations of equal import precedence disagree on " + subject);
        precedence = declaration.precedence;
        does_strip = strips;
        declarer.notes<SpaceTests>().last_wins.push_back({test->uri, test->local, declaration.precedence, strips});
    });
}

void finish_space_rules(Declarer& declarer) {
    auto& [tests, first_wins, latest] = declarer.notes<SpaceTests>();
    tests.insert(tests.end(), first_wins.rbegin(), first_wins.rend());
    if (std::ranges::none_of(tests, &SpaceDeclarations::Test::strips)) return;
    std::ranges::stable_sort(tests, std::greater{}, [](const SpaceDeclarations::Test& test) {
        return std::tuple(test.precedence, test.local && test.uri, test.local || test.uri);
    });
    auto* const rules = declarer.program.storage.own<SpaceDeclarations>();
    rules->heeds_xml_space = !declarer.program.departures.processing;
    rules->tests = std::move(tests);
    declarer.program.space_rules = rules;
}

}  // namespace

extern constexpr ElementRule xsl_strip_space{
    .local = "strip-space",
    .placement = Placement::top_level,
    .attributes = space_attributes,
    .settle = settle_space<true>,
    .finish = finish_space_rules,
};

extern constexpr ElementRule xsl_preserve_space{
    .local = "preserve-space",
    .placement = Placement::top_level,
    .attributes = space_attributes,
    .settle = settle_space<false>,
};

extern constexpr ElementRule xsl_strip_space_3 = [] {
    ElementRule rule = xsl_strip_space;
    rule.settle = settle_space_3<true>;
    return rule;
}();

extern constexpr ElementRule xsl_preserve_space_3 = [] {
    ElementRule rule = xsl_preserve_space;
    rule.settle = settle_space_3<false>;
    return rule;
}();

}  // namespace lathe::engine
