// The functions of XSLT 3.0 that read, copy and ask about documents (§18.1.3, §18.3, §18.4, §20.1, §20.4.2, §20.4.3).
#include <algorithm>
#include <array>
#include <ranges>

#include "lib/compile/expression_context.hpp"
#include "lib/declarations/accumulator.hpp"
#include "lib/runtime/copying.hpp"
#include "lib/runtime/documents.hpp"
#include "tree/text/characters.hpp"
#include "tree/uri.hpp"
#include "xpath/functions/arguments.hpp"
#include "xpath/functions/reading.hpp"

namespace lathe::engine {
namespace {

// `base` is null for the static base URI.
Node referenced_document(std::string_view reference, Node base, const xpath::Call& call) {
    Transformer& run = Transformer::of(call.context);
    const xpath::StaticContext& context = *call.site.context;
    const std::string base_uri = base ? tree::base_uri(base) : context.base_uri();
    const bool lacks_base =
        base && (base.binding != 0 || !base.root().is_container() || (base_uri.empty() && !context.base_uri().empty()));
    if (lacks_base && !tree::is_url(reference))
        tree::raise_error("XTDE1162", "there is no base URI to resolve " + tree::in_quotes(reference) + " against");
    // No URI leads to a module that was given as text or as a tree.
    for (const auto& module : program_of(context).documents) {
        if (!reference.empty()) break;
        if (module->uri() == base_uri && !module->has_document_uri()) return run.adopt(Node{module.get(), 0, 0});
    }
    return xpath::read_document({reference, base_uri}, call.site, run).node();
}

Value referenced_nodes(const xpath::Call& call) {
    xpath::Environment& env = call.env();
    const Value references = xpath::flatten(call.value(0), env);
    const Node given_base = call.size() == 2 ? call.first(1) : Node{};
    xpath::NodeSetBuilder all(env);
    for (const Value item : xpath::Items(references)) {
        env.poll();
        if (!item.is_node() && !item.is(xpath::kinds::texts))
            xpath::Role{"document()", 1}.refuse(item, {xpath::kinds::strings, xpath::occurs::any});
        const auto [resource, fragment] = split_fragment(tree::trim(xpath::string_of(item, env)));
        const Node root = referenced_document(resource, given_base || !item.is_node() ? given_base : item.node(), call);
        env.node_stack.append(select_by_fragment(root, fragment, env));
    }
    return Value::of_nodes(all.sort_and_finish());
}

// Where the first start tag's '>' is, or npos.
std::size_t end_of_first_start_tag(std::string_view text) {
    constexpr std::size_t npos = std::string_view::npos;
    for (std::size_t at = text.find('<'); at != npos; at = text.find('<', at)) {
        const std::string_view markup = text.substr(at);
        if (markup.starts_with("<!--") || markup.starts_with("<?")) {
            at = text.find(markup[1] == '?' ? "?>" : "-->", at + 2);
            continue;
        }
        for (at = text.find_first_of("\"'[>", at); at != npos && (text[at] == '"' || text[at] == '\'');) {
            at = text.find(text[at], at + 1);
            if (at != npos) at = text.find_first_of("\"'[>", at + 1);
        }
        if (!markup.starts_with("<!")) return at;
    }
    return npos;
}

Value is_stream_available(const xpath::Call& call) {
    Transformer& run = Transformer::of(call.context);
    const std::optional<std::string_view> href = xpath::optional_string(call, 0);
    if (!href) return Value::of_boolean(false);
    try {
        tree::Input input =
            run.loader().read(xpath::ResourcePool::of(run).locate({*href, call.site.context->base_uri()}));
        // A document in a wide encoding is parsed whole.
        const std::string_view text = input.bytes.view();
        const std::size_t end = end_of_first_start_tag(text);
        if (end != std::string_view::npos && text.substr(0, end).find('\0') == std::string_view::npos) {
            input.bytes.truncate(text[end - 1] == '/' ? end - 1 : end);
            input.bytes.append(std::string_view("/>"));
        }
        run.loader().parse(std::move(input), run.load_settings());
        return Value::of_boolean(true);
    } catch (const Error& error) {
        if (xpath::ends_run(error)) throw;
        return Value::of_boolean(false);
    }
}

Node deep_copy(Node node, Transformer& run) { return copy_of(node, {}, run); }

Node snapshot_of(Node node, Transformer& run) {
    if (!node.parent()) return deep_copy(node, run);
    tree::Buffer<Node> elements;
    for (Node above = node.parent(); above && above.is_element(); above = above.parent()) elements.push_back(above);
    const bool has_document = !node.root().is_element();
    Node copy =
        run.output.build(has_document ? Output::Root::document : Output::Root::only_node, node.document->uri(), [&] {
            if (has_document) run.output.builder().add_unparsed_entities_of(*node.document);
            ResultWriter& writer = run.output.writer();
            for (const Node element : std::views::reverse(elements.span())) {
                writer.start_copy(element, element != elements.back());
                tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
                    writer.add_attribute(attribute.name(), attribute.text());
                    return true;
                });
            }
            if (node.is_child()) writer.copy(node);
            for (std::size_t open = elements.size(); open != 0; --open) writer.end_element();
        });
    for (std::size_t depth = has_document ? 0 : 1; depth < elements.size(); ++depth) copy = copy.first_child();
    if (node.is_child()) return copy.first_child();
    if (node.binding == 0) return tree::find_attribute(copy, node.name().local, node.name().uri);
    tree::for_each_namespace_node(Node(copy), [&](Node candidate) {
        copy = candidate;
        return candidate.namespace_binding().prefix != node.namespace_binding().prefix;
    });
    return copy;
}

template <Node (*make_copy)(Node, Transformer&)>
Value copies_of_items(const xpath::Call& call) {
    Transformer& run = Transformer::of(call.context);
    return xpath::concatenate_results(call.size() == 0 ? xpath::context_item(call.context) : call.value(0), run,
                                      [&](Value item, std::size_t /*position*/) {
                                          if (!item.is_node()) return item;
                                          const Node copy = make_copy(item.node(), run);
                                          copy_accumulators(item.node(), copy, run);
                                          return xpath::node_result(call, copy);
                                      });
}

const tree::Document& document_with_entities(const xpath::Call& call, std::string_view w3c_code) {
    const Node node = call.size() == 2 ? call.first(1) : call.context.node;
    if (!node) tree::raise_error(w3c_code, "there is no context node, in whose document an entity could be declared");
    if (node.root().kind() != tree::NodeKind::root)
        tree::raise_error(w3c_code, "entities are found only in a tree whose root is a document node");
    return *node.document;
}

Value uri_of_entity(const xpath::Call& call) {
    const tree::Document& document = document_with_entities(call, "XTDE1370");
    const std::string_view uri = document.unparsed_entity_uri(call.string(0));
    const bool stays = document.uri().empty() || tree::is_url(uri);
    return xpath::string_result(
        call, stays ? std::string(uri) : xpath::ResourcePool::of(call.env()).absolute(tree::percent_decode(uri)),
        xpath::Kind::any_uri);
}

Value public_id_of_entity(const xpath::Call& call) {
    return xpath::string_result(call,
                                document_with_entities(call, "XTDE1380").unparsed_entity_public_id(call.string(0)));
}

constexpr auto document_rows = [] {
    using namespace xpath::property;
    constexpr xpath::Properties copies = creates_nodes | reaches_trees;
    return std::to_array<xpath::LibraryRow>({
        {"document", "item()* | node() -> node()*", referenced_nodes, reads_run | reaches_trees | streams_in_order},
        {"stream-available", "xs:string? -> xs:boolean", is_stream_available, reads_run},
        {"copy-of", "-> item()", copies_of_items<deep_copy>, copies | reads_node},
        {"copy-of", "item()* -> item()*", copies_of_items<deep_copy>, copies},
        {"snapshot", "-> item()", copies_of_items<snapshot_of>, copies | reads_node},
        {"snapshot", "item()* -> item()*", copies_of_items<snapshot_of>, copies},
        {"unparsed-entity-uri", "xs:string -> xs:anyURI", uri_of_entity, reads_node | reads_run},
        {"unparsed-entity-uri", "xs:string, node() -> xs:anyURI", uri_of_entity, reads_run},
        {"unparsed-entity-public-id", "xs:string -> xs:string", public_id_of_entity, reads_node},
        {"unparsed-entity-public-id", "xs:string, node() -> xs:string", public_id_of_entity},
    });
}();

}  // namespace

xpath::Chapter document_chapter() { return document_rows; }

}  // namespace lathe::engine
