// The instructions that make nodes (XSLT 1.0 §7, §11.3), with the recovery that §7 prescribes for each error.
#include <string>

#include "lib/runtime/instructions.hpp"
#include "tree/placeholder.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

using tree::NodeKind;

void execute_if_any(const Instruction* instruction, const Context& context) {
    if (instruction != nullptr) instruction->execute(context);
}

// The writer whose start tag can take an attribute or namespace node; otherwise null, after a warning.
ResultWriter* open_start_tag(Transformer& run, const xpath::Site& site, std::string_view what) {
    ResultWriter* const writer = run.output.writer_if_any();
    if (writer != nullptr && writer->in_start_tag()) [[likely]]
        return writer;
    const bool late = writer != nullptr && writer->in_element();
    run.recover(site,
                std::string(what) +
                    (late ? " cannot be added to an element after its children" : " can be added only to an element"),
                "it is left out", late);
    return nullptr;
}

void copy_namespace_node(Transformer& run, Node node, const xpath::Site& site) {
    ResultWriter* const writer = open_start_tag(run, site, "a namespace node");
    if (writer == nullptr) return;
    // The node's tree may be gone before the element ends.
    const NamespaceBinding binding = node.namespace_binding();
    const bool as_libxslt = run.departures.output;
    if (as_libxslt && binding.prefix.empty() && writer->element_name().uri.empty()) return;
    const Name& name = run.names()->intern(binding.prefix, "namespace", binding.uri);
    const NamespaceBinding lasting{name.prefix, name.uri};
    if (!writer->add_namespace(lasting) && !(as_libxslt && writer->rebind_own_prefix(lasting))) {
        run.recover(site,
                    "the element already gives the prefix '" + std::string(binding.prefix) + "' another namespace",
                    "the namespace node is left out", false);
    }
}

void copy_deep(Transformer& run, Node node, const xpath::Site& site) {
    run.poll();
    switch (node.kind()) {
    case NodeKind::namespace_node: return copy_namespace_node(run, node, site);
    case NodeKind::attribute:
        // Source data would be lost from the result itself, so this error is signalled, as xsltproc signals it.
        if (run.is_outside_result_element()) site.fail("an attribute can be copied only to an element");
        if (ResultWriter* writer = open_start_tag(run, site, "an attribute"))
            writer->add_attribute(node.name(), node.text());
        return;
    case NodeKind::text:
        if (node.document->unescaped_runs().empty()) return run.output.text_node(node.text());
        [[fallthrough]];
    default: run.output.writer().copy(node);
    }
}

// Puts a space after each `first` that `second` follows, or that ends the text if `also_at_end`.
std::string_view break_up(std::string_view text, char first, char second, bool also_at_end, xpath::Environment& env) {
    xpath::TextBuilder mended(env);
    for (std::size_t at = 0; at < text.size(); ++at) {
        mended.buffer().push_back(text[at]);
        if (text[at] == first && (at + 1 == text.size() ? also_at_end : text[at + 1] == second)) mended.append(" ");
    }
    return mended.finish();
}

}  // namespace

Value Fragment::value(const Context& context) const {
    return Transformer::of(context).output.capture([&] { execute_if_any(body, context); });
}

Value TextFragment::value(const Context& context) const {
    return Value::of_string(text->string(context), xpath::Type::text_fragment);
}

std::string_view TextContent::string(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Value content = run.output.capture([&] { body->execute(context); });
    if (content.has_text() || run.departures.tolerate_errors) return run.to_string(content);
    xpath::TextBuilder text(run);
    const Node root = content.fragment_root();
    for (Node child = root.first_child(); child; child = child.next_sibling()) {
        if (child.kind() == NodeKind::text) {
            text.append(child.text());
        } else {
            run.warn(site, "only text can be written here; the other nodes are left out, with their content");
        }
    }
    if (!root.document->unescaped_runs().empty())
        run.warn(site, "output escaping can be disabled only in a text node; it stays on");
    return text.finish();
}

void Text::execute(const Context& context) const { Transformer::of(context).output.text(text); }

void ValueOf::execute(const Context& context) const { Transformer::of(context).output.text(*select, context); }

void UnescapedText::execute(const Context& context) const {
    const std::string_view text = select->string(context);
    if (!text.empty()) Transformer::of(context).output.writer().unescaped_text(text);
}

void LiteralElement::execute(const Context& context) const {
    ResultWriter& writer = Transformer::of(context).output.writer();
    writer.start_element(*name, namespaces);
    for (const NamespaceBinding& binding : inherited_namespaces) writer.add_namespace(binding);
    execute_if_any(attribute_sets, context);
    for (const LiteralAttribute& attribute : attributes) {
        const std::string_view value =
            attribute.computed != nullptr ? attribute.computed->string(context) : attribute.fixed;
        // The value lasts: nothing rewinds below here before the element ends.
        attribute_sets == nullptr ? writer.add_new_attribute(*attribute.name, value)
                                  : writer.add_attribute(*attribute.name, value);
    }
    execute_if_any(body, context);
    writer.end_element();
}

NameOrProblem resolve_node_name(std::string_view qname, std::optional<std::string_view> uri, bool is_attribute,
                                Node instruction) {
    if (!tree::is_qname(qname))
        return {{},
                "'" + std::string(qname) + "' is not a valid name for an " + (is_attribute ? "attribute" : "element")};
    if (is_attribute && qname == "xmlns") return {{}, "an attribute cannot be named 'xmlns'"};
    auto [prefix, local] = tree::split_qname(qname);
    if (!uri)
        uri = prefix.empty() && is_attribute ? "" : instruction.document->namespace_uri(instruction.index, prefix);
    if (!uri) return {{}, "the namespace prefix '" + std::string(prefix) + "' is not declared"};
    if (*uri == tree::xmlns_namespace) return {{}, "no name can be in the namespace " + std::string(*uri)};
    if (*uri == tree::xml_namespace) {
        prefix = "xml";
    } else if (uri->empty() || prefix == "xml" || prefix == "xmlns") {
        prefix = {};
    }
    return {{.prefix = prefix, .local = local, .uri = *uri}, {}};
}

const Name* ComputedName::evaluate(const Context& context, const xpath::Site& site) const {
    if (fixed != nullptr) return fixed;
    Transformer& run = Transformer::of(context);
    const std::string_view text = qname->string(context);
    const auto [name, problem] =
        resolve_node_name(text, uri != nullptr ? std::optional(uri->string(context)) : std::nullopt, is_attribute,
                          site.context->host_node());
    if (problem.empty()) return &run.names()->intern(name.prefix, name.local, name.uri);
    if (tree::is_qname(text) && text != "xmlns") site.fail(problem);
    run.recover(site, problem, is_attribute ? "the attribute is left out" : "only its content is written", true);
    return nullptr;
}

void MakeElement::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Name* const element = name.evaluate(context, site);
    if (element == nullptr) {
        // A capture drops the attributes that the content starts with, as §7.1.2 asks.
        const Value content = run.output.capture([&] { execute_if_any(body, context); });
        return content.has_text() ? run.output.text(content.text()) : run.output.writer().copy(content.fragment_root());
    }
    ResultWriter& writer = run.output.writer();
    writer.start_element(*element);
    execute_if_any(body, context);
    writer.end_element();
}

void MakeAttribute::execute(const Context& context) const {
    const Name* const attribute = name.evaluate(context, site);
    if (attribute == nullptr) return;
    ResultWriter* const writer = open_start_tag(Transformer::of(context), site, "an attribute");
    if (writer != nullptr) writer->add_attribute(*attribute, value->string(context));
}

void UseAttributeSet::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Body& body = run.body(set->routine);
    if (body.code == nullptr) return;
    const Transformer::Mark before = run.mark();
    run.call({&set->routine, &body, run.new_frame(body), run.current_rule, this}, context, before);
    run.rewind(before);
}

void MakeComment::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    std::string_view text = value != nullptr ? value->string(context) : tree::placeholder;
    if (text.find("--") != std::string_view::npos || text.ends_with('-')) {
        run.recover(site, "a comment cannot hold '--' or end with '-'", "a space is put after the hyphen", false);
        text = break_up(text, '-', '-', true, run);
    }
    run.output.writer().comment(text);
}

void MakeProcessingInstruction::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const std::string_view name = target->string(context);
    // libxslt takes any name, but nobody can want one that ends the instruction.
    const bool is_wrong = run.departures.tolerate_errors
                              ? name.find('>') != std::string_view::npos
                              : !tree::is_ncname(name) || tree::equal_ignoring_ascii_case(name, "xml");
    if (is_wrong) {
        return run.warn(site,
                        "'" + std::string(name) + "' is not a valid name for a processing instruction; it is left out");
    }
    std::string_view data = value != nullptr ? value->string(context) : "";
    if (data.empty() && value != nullptr && run.departures.output) data = tree::placeholder;
    if (data.find("?>") != std::string_view::npos) {
        run.recover(site, "a processing instruction cannot hold '?>'", "a space is put between the two", false);
        data = break_up(data, '?', '>', false, run);
    }
    run.output.writer().processing_instruction(name, data);
}

void Copy::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Node node = context.node;
    if (!node.is_container()) return copy_deep(run, node, site);
    if (node.index == 0) return execute_if_any(body, context);
    ResultWriter& writer = run.output.writer();
    writer.start_copy(node, run.departures.output);
    execute_if_any(attribute_sets, context);
    execute_if_any(body, context);
    writer.end_element();
}

void CopyOf::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Value value = select->value(context);
    if (value.type() == xpath::Type::nodes) {
        for (const Node node : value.nodes()) copy_deep(run, node, site);
    } else if (value.type() == xpath::Type::fragment) {
        copy_deep(run, value.fragment_root(), site);
    } else {
        run.output.text(run.to_string(value));
    }
}

}  // namespace lathe::engine
