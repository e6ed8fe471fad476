// xsl:namespace-alias (XSLT 1.0 §7.1.1, XSLT 3.0 §11.1.4). Literal result elements apply it.
#include <algorithm>
#include <string>

#include "lib/compile/declarer.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

constexpr auto alias_attributes = std::to_array<AttributeRule>({
    {.name = "stylesheet-prefix", .syntax = Syntax::string, .required = true, .if_missing = Compat::tolerates},
    {.name = "result-prefix", .syntax = Syntax::string, .required = true, .if_missing = Compat::tolerates},
});

std::optional<NamespaceBinding> read_prefix(Node element, std::string_view name, Problems& problems) {
    const Node attribute = tree::find_attribute(element, name);
    if (!attribute) return std::nullopt;
    const std::string_view given = tree::trim(attribute.text());
    const std::string_view prefix = given == "#default" ? "" : given;
    const auto uri = given.empty() ? std::nullopt : element.document->namespace_uri(element.index, prefix);
    if (uri) return NamespaceBinding{prefix, *uri};
    problems.report(Compat::tolerates, "XTSE0812", attribute,
                    "the namespace prefix '" + std::string(prefix) + "' is not declared");
    return std::nullopt;
}

void settle_alias(Declarer& declarer, const Declaration& declaration) {
    const auto from = read_prefix(declaration.element, "stylesheet-prefix", declarer.problems);
    const auto to = read_prefix(declaration.element, "result-prefix", declarer.problems);
    if (!from || !to) return;
    const std::string subject = "the alias of '" + std::string(from->uri) + "'";
    if (declarer.wins(subject, {declaration.precedence, declaration.element, std::string(to->uri), "XTSE0810"})) {
        declarer.program.aliases.push_back({from->uri, *to});
    } else if (declarer.program.departures.output && !from->uri.empty() &&
               declarer.winner(subject).precedence == declaration.precedence) {
        // libxslt keeps the first.
        std::ranges::find(declarer.program.aliases, from->uri, &NamespaceAlias::stylesheet_uri)->result = *to;
    }
}

}  // namespace

extern constexpr ElementRule xsl_namespace_alias{
    .local = "namespace-alias",
    .placement = Placement::top_level,
    .attributes = alias_attributes,
    .settle = settle_alias,
};

extern constexpr ElementRule xsl_namespace_alias_3 = xsl_namespace_alias;

}  // namespace lathe::engine
