#include "tree/load/xinclude.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "tree/load/splicer.hpp"
#include "tree/load/text_decoding.hpp"
#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"
#include "tree/text/hash.hpp"
#include "tree/uri.hpp"

namespace lathe::tree {
namespace {

constexpr std::array<std::string_view, 2> xinclude_namespaces{"http://www.w3.org/2001/XInclude",
                                                              "http://www.w3.org/2003/XInclude"};
// Bounds the recursion. libxml2 allows 40.
constexpr std::size_t max_inclusion_depth = 64;
// How many times over the input may be copied, besides Limits::max_entity_expansion.
constexpr std::uint64_t max_amplification = 100;
// What the evaluator reserves for any expression.
constexpr std::uint64_t working_memory_of_pointer = 1 << 20;

bool is_xinclude(Node node, std::string_view local) {
    return node.is_element() && node.name().local == local &&
           std::ranges::find(xinclude_namespaces, node.name().uri) != xinclude_namespaces.end();
}

std::optional<std::string_view> attribute_value(Node element, std::string_view local, std::string_view uri = {}) {
    const Node attribute = find_attribute(element, local, uri);
    return attribute ? std::optional(attribute.text()) : std::nullopt;
}

[[noreturn]] void fail(Node place, std::string message, ErrorCode code = ErrorCode::xinclude) {
    throw Error(code, std::move(message), locate(place));
}

// What an xi:include asks for (§3.1).
struct Include {
    Include(Node include, bool compat) : element(include), href(attribute_value(include, "href").value_or("")) {
        const std::string_view parse = attribute_value(element, "parse").value_or("xml");
        if (parse != "xml" && parse != "text") fail(element, "parse must be \"xml\" or \"text\"");
        is_text = parse == "text";
        if (const auto xpointer = attribute_value(element, "xpointer")) pointer = *xpointer;
        if (is_text && pointer && !compat) {
            fail(element, "parse=\"text\" cannot have an xpointer (--compat ignores it)");
        }
        // The drafts put the pointer in the fragment, and libxml2 still takes it from there.
        if (const std::size_t hash = href.find('#'); hash != std::string_view::npos && !is_text) {
            if (!pointer) pointer = percent_decode(href.substr(hash + 1));
            href = href.substr(0, hash);
        }
        find_fallback();
    }

    void find_fallback() {
        for (Node child = element.first_child(); child; child = child.next_sibling()) {
            if (is_xinclude(child, "include")) fail(child, "an xi:include within another must be in its xi:fallback");
            if (!is_xinclude(child, "fallback")) continue;
            if (fallback) fail(child, "an xi:include can have only one xi:fallback");
            fallback = child;
        }
    }

    Node element;
    std::string_view href;
    std::optional<std::string> pointer;
    bool is_text = false;
    Node fallback;
};

// What replaces it.
struct Replacement {
    std::vector<Node> nodes{};
    std::string_view text{};
    std::optional<std::string_view> xml_base{};
};

class Expander {
public:
    Expander(const Loader& loader, const LoadSettings& settings)
        : loader_(loader), settings_(settings), piece_settings_(settings) {
        piece_settings_.xinclude = false;
        piece_settings_.format = InputFormat::xml;
        piece_settings_.parse.space_rules = nullptr;
        piece_settings_.parse.encoding = {};
    }

    std::unique_ptr<Document> run(const Document& document) {
        documents_[document.uri()] = &document;
        count_input(document);
        return expand(document, settings_.parse);
    }

private:
    std::unique_ptr<Document> expand(const Document& document, const ParseSettings& settings) {
        Splicer out(document.uri(), settings);
        append({&document, 0}, out, std::nullopt);
        copied_ += out.size();
        return out.finish();
    }

    void append(Node node, Splicer& out, std::optional<std::string_view> xml_base) {
        const auto replace = [&](Node element) {
            if (is_xinclude(element, "fallback")) fail(element, "xi:fallback must be a child of xi:include");
            if (!is_xinclude(element, "include")) return false;
            include(element, out);
            return true;
        };
        out.append(node, replace, xml_base);
    }

    void include(Node element, Splicer& out) {
        Budget::check();
        check_nesting(element);
        active_.push_back(element);
        const Replacement& replacement = replacement_of(element);
        check_size(element, out);
        out.append_text(replacement.text, element);
        for (const Node node : replacement.nodes) {
            Budget::check();
            append(node, out, replacement.xml_base);
            check_size(element, out);
        }
        check_size(element, out);
        active_.pop_back();
        const bool is_document_element = out.at_top_level() && element.parent().index == 0;
        if (is_document_element && (out.top_level_elements() != 1 || out.has_top_level_text())) {
            fail(element, "an xi:include that is the document element must give exactly one element and no text");
        }
    }

    void check_nesting(Node element) const {
        const auto repeated = std::ranges::find(active_, element);
        if (repeated == active_.end()) {
            if (active_.size() < max_inclusion_depth) return;
            fail(element, "inclusions nest more than " + std::to_string(max_inclusion_depth) + " deep",
                 ErrorCode::limit_exceeded);
        }
        Diagnostic loop{.code = ErrorCode::xinclude,
                        .message = "this xi:include includes itself, in a loop",
                        .location = locate(element)};
        for (auto step = repeated + 1; step != active_.end(); ++step) loop.notes.push_back({"through", locate(*step)});
        throw Error(std::move(loop));
    }

    void check_size(Node element, const Splicer& out) const {
        const std::uint64_t total = copied_ + out.size();
        const std::uint64_t allowance = settings_.parse.limits.max_entity_expansion;
        if (total - std::min(total, input_ * max_amplification) <= allowance) return;
        fail(element, "inclusions expand to " + describe_limit(), ErrorCode::limit_exceeded);
    }

    std::string describe_limit() const {
        return "more than " + std::to_string(settings_.parse.limits.max_entity_expansion) + " bytes beyond " +
               std::to_string(max_amplification) +
               " times the input; if that is meant, use --huge (Limits::max_entity_expansion)";
    }

    const Replacement& replacement_of(Node element) {
        const std::pair key(element.document, element.index);
        if (const auto known = replacements_.find(key); known != replacements_.end()) return known->second;
        const Include include(element, settings_.parse.compat);
        std::optional<Replacement> replacement = include.is_text ? acquire_text(include) : acquire_nodes(include);
        if (!replacement) {
            replacement.emplace();
            for (Node child = include.fallback.first_child(); child; child = child.next_sibling()) {
                replacement->nodes.push_back(child);
            }
        }
        return replacements_.emplace(key, std::move(*replacement)).first->second;
    }

    // False if `action` met a resource error and there is a fallback (§4.4). Other errors are given a place.
    bool attempt(const Include& include, FunctionRef<void()> action) const {
        try {
            action();
            return true;
        } catch (const Error& error) {
            const bool is_fatal = error.code() == ErrorCode::limit_exceeded || error.code() == ErrorCode::unsupported ||
                                  (error.code() == ErrorCode::malformed_xml && !settings_.parse.compat);
            if (include.fallback && !is_fatal) return false;
            Diagnostic diagnostic = error.diagnostics().front();
            if (!is_fatal && error.code() != ErrorCode::access_denied) diagnostic.code = ErrorCode::xinclude;
            if (diagnostic.location.file.empty()) {
                diagnostic.location = locate(include.element);
            } else {
                diagnostic.notes.push_back({"included from here", locate(include.element)});
            }
            throw Error(std::move(diagnostic));
        }
    }

    std::optional<Replacement> acquire_text(const Include& include) {
        if (include.href.empty()) return Replacement{.text = include.element.document->source(0).text};
        Replacement replacement;
        const auto read = [&] {
            const std::string located = loader_.locate(include.href, base_uri(include.element), settings_.content);
            const std::pair key(located, std::string(attribute_value(include.element, "encoding").value_or("")));
            auto text = texts_.find(key);
            if (text == texts_.end()) {
                const Input input = loader_.read(located);
                count_input(input.bytes.view());
                text = texts_.emplace(key, decode_included_text(input, key.second)).first;
                copied_ += text->second.size();
            }
            replacement.text = text->second.view();
        };
        return attempt(include, read) ? std::optional(replacement) : std::nullopt;
    }

    std::optional<Replacement> acquire_nodes(const Include& include) {
        const Document* const own = include.element.document;
        const Document* document = own;
        if (!include.href.empty() && !attempt(include, [&] { document = load(include); })) return std::nullopt;
        Replacement replacement;
        if (document != own) replacement.xml_base = attribute_value(include.element, "base", xml_namespace);
        if (!include.pointer) {
            if (document == own) fail(include.element, "an xi:include of its own document needs an xpointer");
            replacement.nodes.push_back({document, 0});
            return replacement;
        }
        // §4.5: a pointer sees its own document as it was, and another after that one's inclusions.
        if (document != own) document = expanded(*document);
        if (!attempt(include, [&] { replacement.nodes = select(*include.pointer, *document); })) return std::nullopt;
        if (std::ranges::any_of(replacement.nodes, [](Node node) { return !node.is_child() && node != node.root(); })) {
            fail(include.element, "the xpointer selects an attribute or namespace node, which cannot be included");
        }
        return replacement;
    }

    std::vector<Node> select(const std::string& pointer, const Document& document) const {
        std::vector<Node> nodes = select_within_limit(pointer, document);
        if (!nodes.empty()) return nodes;
        std::string message = "the xpointer \"" + pointer + "\" selects nothing in " + document.uri();
        if (is_ncname(pointer)) message += "; an ID is an xml:id or an attribute that the DTD declares as ID";
        throw Error(ErrorCode::xinclude, std::move(message));
    }

    // XPath can join a document's text to itself any number of times.
    std::vector<Node> select_within_limit(const std::string& pointer, const Document& document) const {
        const std::uint64_t allowance = settings_.parse.limits.max_entity_expansion;
        const std::uint64_t earned = input_ * max_amplification + working_memory_of_pointer;
        const Limits limits{.max_memory = std::min(allowance, ~earned) + earned};
        const Budget budget(limits, Budget::Job::reading);
        try {
            return select_by_pointer(pointer, document, settings_.evaluate_pointer);
        } catch (const Exhausted&) {
            if (!budget.has_refused_memory()) throw;
            throw Error(ErrorCode::limit_exceeded, "the xpointer needs " + describe_limit());
        }
    }

    const Document* load(const Include& include) {
        const std::string base = base_uri(include.element);
        if (resolve_uri(include.href, base) == include.element.document->uri()) return include.element.document;
        const std::string located = loader_.locate(include.href, base, settings_.content);
        if (const auto known = documents_.find(located); known != documents_.end()) return known->second;
        const Document* const document =
            owned_.emplace_back(loader_.parse(loader_.read(located), piece_settings_)).get();
        count_input(*document);
        copied_ += located.size() + document->memory();
        return documents_[located] = document;
    }

    const Document* expanded(const Document& document) {
        const Document*& result = expanded_[&document];
        if (result != nullptr) return result;
        if (!has_xincludes(document)) return result = &document;
        std::unique_ptr<Document> copy = expand(document, piece_settings_.parse);
        return result = owned_.emplace_back(std::move(copy)).get();
    }

    void count_input(const Document& document) {
        for (SourceId id = 0; id < document.source_count(); ++id) count_input(document.source(id).text);
    }

    // One file has any number of names, so it is known by its content.
    void count_input(std::string_view content) {
        if (contents_.insert(hash_text(content)).second) input_ += content.size();
    }

    const Loader& loader_;
    const LoadSettings& settings_;
    LoadSettings piece_settings_;
    std::vector<std::unique_ptr<Document>> owned_;
    std::map<std::string, const Document*> documents_;
    std::map<const Document*, const Document*> expanded_;
    std::map<std::pair<std::string, std::string>, TextBuffer> texts_;  // By location and encoding.
    std::map<std::pair<const Document*, NodeIndex>, Replacement> replacements_;
    std::vector<Node> active_;  // The xi:include elements being replaced, outermost first.
    std::set<std::uint64_t> contents_;
    std::uint64_t input_ = 0;
    std::uint64_t copied_ = 0;  // Into the pieces that are held, and into finished documents.
};

}  // namespace

bool has_xincludes(const Document& document) {
    if (std::ranges::find_first_of(document.bindings(), xinclude_namespaces, {}, &NamespaceBinding::uri) ==
        document.bindings().end()) {
        return false;
    }
    for (Node node{&document, 1}; node.index < document.size(); ++node.index) {
        if (is_xinclude(node, "include") || is_xinclude(node, "fallback")) return true;
    }
    return false;
}

std::unique_ptr<Document> expand_xincludes(const Document& document, const Loader& loader,
                                           const LoadSettings& settings) {
    return Expander(loader, settings).run(document);
}

}  // namespace lathe::tree
