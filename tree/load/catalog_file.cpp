#include "tree/load/catalog_file.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"
#include "tree/uri.hpp"

namespace lathe::tree {
namespace {

using Subject = CatalogEntry::Subject;
using Action = CatalogEntry::Action;

CatalogEntry make_entry(Subject subject, Action action, bool prefer_public, std::string_view key,
                        std::string_view target, std::string_view base) {
    return {subject, action, prefer_public, normalize_identifier(subject, key), localize(resolve_uri(target, base))};
}

constexpr std::string_view catalog_namespace = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

struct EntryElement {
    std::string_view name, key_attribute, target_attribute;
    Subject subject;
    Action action;
};
constexpr std::array<EntryElement, 11> entry_elements{{
    {"public", "publicId", "uri", Subject::public_id, Action::map},
    {"delegatePublic", "publicIdStartString", "catalog", Subject::public_id, Action::delegate},
    {"system", "systemId", "uri", Subject::system_id, Action::map},
    {"rewriteSystem", "systemIdStartString", "rewritePrefix", Subject::system_id, Action::rewrite},
    {"systemSuffix", "systemIdSuffix", "uri", Subject::system_id, Action::map_suffix},
    {"delegateSystem", "systemIdStartString", "catalog", Subject::system_id, Action::delegate},
    {"uri", "name", "uri", Subject::uri, Action::map},
    {"rewriteURI", "uriStartString", "rewritePrefix", Subject::uri, Action::rewrite},
    {"uriSuffix", "uriSuffix", "uri", Subject::uri, Action::map_suffix},
    {"delegateURI", "uriStartString", "catalog", Subject::uri, Action::delegate},
    {"nextCatalog", "catalog", "catalog", Subject::none, Action::next_catalog},
}};

bool prefers_public(Node entry) {
    for (Node group = entry.parent(); group.is_element(); group = group.parent()) {
        if (const Node prefer = find_attribute(group, "prefer")) return prefer.text() != "system";
    }
    return true;
}

void parse_xml_catalog(Input input, CatalogEntryVisitor add) {
    const auto document =
        parse_xml(std::move(input), {.load_external_dtd = false, .limits = {.max_element_depth = 64}});
    for (Node node{document.get(), 1}; node.index < document->size(); ++node.index) {
        if (!node.is_element()) continue;
        if (node.name().uri != catalog_namespace) {
            if (node.parent().index == 0) {
                throw Error(ErrorCode::malformed_xml,
                            "its top element is not in the namespace " + std::string(catalog_namespace), locate(node));
            }
            node.index = node.end() - 1;  // §6.5: other namespaces are ignored, with their content.
            continue;
        }
        const auto* form = std::ranges::find(entry_elements, node.name().local, &EntryElement::name);
        if (form == entry_elements.end()) continue;
        const Node key = find_attribute(node, form->key_attribute);
        const Node target = find_attribute(node, form->target_attribute);
        if (!key || !target) continue;
        add(make_entry(form->subject, form->action, prefers_public(node), key.text(), target.text(),
                       is_url(target.text()) ? std::string() : base_uri(node)));
    }
}

class SgmlCatalogParser {
public:
    SgmlCatalogParser(const Input& input, CatalogEntryVisitor add)
        : input_(input), add_(add), rest_(input.bytes.view()), base_(input.uri) {}

    void parse() {
        while (const auto keyword = next_token()) parse_entry(*keyword);
    }

private:
    void parse_entry(std::string_view keyword) {
        const auto is = [&](std::string_view word) { return equal_ignoring_ascii_case(keyword, word); };
        if (is("PUBLIC")) {
            add(Subject::public_id, Action::map, argument());
        } else if (is("SYSTEM")) {
            add(Subject::system_id, Action::map, argument());
        } else if (is("DELEGATE")) {
            add(Subject::public_id, Action::delegate, argument());
        } else if (is("CATALOG")) {
            add(Subject::none, Action::next_catalog, {});
        } else if (is("BASE")) {
            Budget::check();
            base_ = resolve_uri(argument(), base_);
        } else if (is("OVERRIDE")) {
            prefer_public_ = equal_ignoring_ascii_case(argument(), "YES");
        } else if (is("DOCTYPE") || is("ENTITY") || is("NOTATION") || is("LINKTYPE") || is("DTDDECL")) {
            // These serve declarations without a system identifier, which XML does not have.
            if (argument() == "%") argument();
            argument();
        } else if (is("SGMLDECL") || is("DOCUMENT")) {
            argument();
        }
    }

    void add(Subject subject, Action action, std::string_view key) {
        add_(make_entry(subject, action, prefer_public_, key, argument(), base_));
    }

    std::string_view argument() {
        if (const auto token = next_token()) return *token;
        fail("the last entry is incomplete");
    }

    std::optional<std::string_view> next_token() {
        for (rest_ = trim(rest_); rest_.starts_with("--"); rest_ = trim(rest_)) take_delimited("--");
        if (rest_.empty()) return std::nullopt;
        if (rest_[0] == '"' || rest_[0] == '\'') return take_delimited(rest_.substr(0, 1));
        const std::string_view word = rest_.substr(0, rest_.find_first_of(" \t\r\n\"'"));
        rest_.remove_prefix(word.size());
        return word;
    }

    std::string_view take_delimited(std::string_view delimiter) {
        const std::size_t end = rest_.find(delimiter, delimiter.size());
        if (end == std::string_view::npos) fail("this " + std::string(delimiter) + " is never closed");
        const std::string_view content = rest_.substr(delimiter.size(), end - delimiter.size());
        rest_.remove_prefix(end + delimiter.size());
        return content;
    }

    [[noreturn]] void fail(std::string message) const {
        const auto line = static_cast<std::uint32_t>(std::count(input_.bytes.data(), rest_.data(), '\n') + 1);
        throw Error(ErrorCode::malformed_xml, std::move(message), {.file = input_.uri, .line = line});
    }

    const Input& input_;
    CatalogEntryVisitor add_;
    std::string_view rest_;
    std::string base_;
    bool prefer_public_ = true;
};

}  // namespace

void parse_catalog(Input input, CatalogEntryVisitor add) {
    const std::string_view text = trim(input.bytes.view());
    const bool is_sgml = text.empty() || text[0] == '-' || (text[0] >= 'A' && text[0] <= 'z');
    is_sgml ? SgmlCatalogParser(input, add).parse() : parse_xml_catalog(std::move(input), add);
}

std::string normalize_identifier(Subject subject, std::string_view identifier) {
    if (subject == Subject::none) return {};
    if (subject != Subject::public_id) return percent_encode(identifier, "\"<>\\^`{|}");
    std::string result;
    result.reserve(identifier.size());
    for_each_token(identifier, [&](std::string_view word) {
        if (!result.empty()) result += ' ';
        result += word;
    });
    return result;
}

}  // namespace lathe::tree
