#include "lib/runtime/copying.hpp"

#include "tree/uri.hpp"

namespace lathe::engine {
namespace {

using tree::NodeKind;

// §2.3.6.1: at the top of a result it is sequence normalization that refuses an item.
void refuse_at_top_of_result(std::string_view what, const xpath::Site& site, Transformer& run) {
    if (!run.output.is_capturing() && !run.output.writer().in_element())
        site.raise("SENR0001", std::string(what) + " cannot be written by this output method; adaptive can");
}

[[noreturn]] void refuse_outside_start_tag(std::string_view what, bool is_in_element, const xpath::Site& site) {
    if (is_in_element) site.raise("XTDE0410", std::string(what) + " cannot follow the children of an element");
    site.raise("XTDE0420", std::string(what) + " cannot be added to a document node");
}

// Whether the item is sure to give the element that it is written in a child.
bool makes_child(Value item, Transformer& run) {
    if (!item.is_node()) return item.is(xpath::kinds::atomics) && !xpath::string_of(item, run).empty();
    const Node node = item.node();
    if (node.kind() == NodeKind::root) return static_cast<bool>(node.first_child());
    return node.kind() != NodeKind::text || !node.text().empty();
}

ResultWriter& start_tag_for(std::string_view what, const xpath::Site& site, Transformer& run) {
    ResultWriter& writer = run.output.writer();
    if (!writer.in_start_tag()) [[unlikely]] {
        refuse_at_top_of_result(what, site, run);
        refuse_outside_start_tag(what, writer.in_element(), site);
    }
    writer.end_atomic_values();
    return writer;
}

void write_leaf(Node node, const xpath::Site& site, Transformer& run) {
    if (node.kind() == NodeKind::attribute) return write_attribute(node.name(), node.text(), site, run);
    if (node.kind() == NodeKind::namespace_node) return write_namespace(node.namespace_binding(), site, run);
    if (!run.output.is_collecting()) return run.output.writer().copy(node);
    node.kind() == NodeKind::text ? run.output.text(node.text())
                                  : run.output.add_new(node.kind(), node.name(), node.text());
}

// What a copy's own xml:base is resolved against.
std::string outer_base_of_copy(Node element, const CopyRules& rules) {
    if (!rules.base_uri.empty()) return std::string(rules.base_uri);
    return element.parent() ? tree::base_uri(element.parent()) : element.document->uri();
}

// §11.9: a copy keeps its base URI, unless it has an xml:base to go by.
Node build_like(Node container, const CopyRules& rules, Transformer& run, tree::FunctionRef<void()> content) {
    const Output::Root root = container.is_element() ? Output::Root::only_node : Output::Root::document;
    return run.output.build(root, tree::base_uri(container), [&] {
        tree::DocumentBuilder& builder = run.output.builder();
        if (root == Output::Root::document) builder.add_unparsed_entities_of(*container.document);
        content();
        if (container.is_element() && tree::find_attribute({&builder.document(), 0, 0}, "base", tree::xml_namespace))
            builder.set_base_uri(outer_base_of_copy(container, rules));
    });
}

void copy_to_tree(Node container, const CopyRules& rules, Transformer& run) {
    ResultWriter& writer = run.output.writer();
    writer.end_atomic_values();
    rules.copies_namespaces ? writer.copy(container) : writer.copy_without_namespaces(container);
}

void write_copy(Value item, const CopyRules& rules, const xpath::Site& site, Transformer& run) {
    if (item.is_node()) {
        const Node node = item.node();
        if (!node.is_container()) return write_leaf(node, site, run);
        return run.output.is_collecting() ? run.output.add(copy_of(node, rules, run)) : copy_to_tree(node, rules, run);
    }
    if (run.output.is_collecting()) return run.output.add(item);
    if (item.is(xpath::Kind::array)) return write_copies(xpath::flatten(item, run), rules, site, run);
    if (item.is(xpath::kinds::functions)) {
        refuse_at_top_of_result(describe(item), site, run);
        site.raise("XTDE0450", describe(item) + " cannot be added to a tree");
    }
    const Transformer::Mark before = run.mark();
    run.output.writer().atomic_value(xpath::string_of(item, run));
    run.rewind(before);
}

}  // namespace

Node copy_of(Node node, const CopyRules& rules, Transformer& run) {
    if (node.is_container()) return build_like(node, rules, run, [&] { copy_to_tree(node, rules, run); });
    return run.output.collect([&] { write_leaf(node, {}, run); }).node();
}

void write_items(Value items, const xpath::Site& site, Transformer& run) {
    run.output.is_collecting() ? run.output.add(items) : write_copies(items, {}, site, run);
}

void refuse_misplaced_attributes(Value items, const xpath::Site& site, Transformer& run) {
    if (run.output.is_collecting()) return;
    const ResultWriter* const writer = run.output.writer_if_any();
    const bool is_in_element = writer != nullptr && writer->in_element();
    if (!is_in_element && !run.output.is_capturing()) return;
    bool is_open = is_in_element && writer->in_start_tag();
    for (const Value item : xpath::Items(items)) {
        run.poll();
        const bool is_attribute = item.is_node() && item.node().kind() == NodeKind::attribute;
        if (!is_attribute && (!item.is_node() || item.node().kind() != NodeKind::namespace_node)) {
            is_open = is_open && !makes_child(item, run);
        } else if (!is_open) {
            refuse_outside_start_tag(is_attribute ? "an attribute" : "a namespace node", is_in_element, site);
        }
    }
}

void write_copies(Value items, const CopyRules& rules, const xpath::Site& site, Transformer& run) {
    if (items.type() == xpath::Type::range && run.output.is_collecting()) return run.output.add(items);
    for (const Value item : xpath::Items(items)) {
        run.poll();
        write_copy(item, rules, site, run);
    }
}

void write_shallow_copy(const Context& context, const CopyRules& rules, const xpath::Site& site,
                        tree::FunctionRef<void()> content) {
    Transformer& run = Transformer::of(context);
    const Node node = context.node;
    if (!node) return write_items(*context.item, site, run);
    if (!node.is_container()) return write_leaf(node, site, run);
    const auto write_element = [&] {
        ResultWriter& writer = run.output.writer();
        rules.copies_namespaces ? writer.start_copy(node, false) : writer.start_element(node.name());
        rules.passes_on_namespaces ? content() : write_without_inheritance(site, run, content);
        writer.end_element();
    };
    if (node.is_element())
        return run.output.is_collecting() ? run.output.add(build_like(node, rules, run, write_element))
                                          : write_element();
    // Only an open start tag could take what a document must refuse.
    if (run.output.is_collecting() || run.output.writer().in_start_tag())
        return write_items(Value::of_nodes(run.single(build_like(node, rules, run, content))), site, run);
    run.output.writer().end_atomic_values();
    content();
    run.output.writer().end_atomic_values();
}

void write_without_inheritance(const xpath::Site& site, Transformer& run, tree::FunctionRef<void()> content) {
    ResultWriter& writer = run.output.writer();
    const auto write_child = [&](Node node) {
        node.is_element() ? writer.copy_without_inheriting(node) : write_leaf(node, site, run);
    };
    for (const Value item : xpath::Items(xpath::flatten(run.output.collect(content), run))) {
        run.poll();
        if (!item.is_node()) {
            write_items(item, site, run);
        } else if (item.node().kind() == NodeKind::root) {
            for (Node child = item.node().first_child(); child; child = child.next_sibling()) write_child(child);
            writer.end_atomic_values();
        } else {
            write_child(item.node());
        }
    }
}

void write_attribute(const Name& name, std::string_view value, const xpath::Site& site, Transformer& run) {
    run.output.is_collecting() ? run.output.add_new(NodeKind::attribute, name, value)
                               : start_tag_for("an attribute", site, run).add_attribute(name, value);
}

void write_namespace(NamespaceBinding binding, const xpath::Site& site, Transformer& run) {
    if (run.output.is_collecting())
        return run.output.add_new(NodeKind::namespace_node, {.qualified = binding.prefix, .local = binding.prefix},
                                  binding.uri);
    ResultWriter& writer = start_tag_for("a namespace node", site, run);
    if (binding.prefix.empty() && writer.element_name().uri.empty())
        site.raise("XTDE0440", "an element in no namespace cannot have a default namespace");
    // The strings must last until the element ends.
    const Name& name = run.names()->intern(binding.prefix, "namespace", binding.uri);
    if (!writer.add_namespace_node({name.prefix, name.uri})) {
        site.raise("XTDE0430",
                   "the element already gives the prefix '" + std::string(binding.prefix) + "' another namespace");
    }
}

}  // namespace lathe::engine
