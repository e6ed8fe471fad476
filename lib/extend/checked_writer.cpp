#include "lib/extend/checked_writer.hpp"

#include "lib/access.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

[[noreturn]] void refuse(std::string message) { throw Error(ErrorCode::invalid_argument, std::move(message)); }

std::string quoted(std::string_view text) { return "'" + std::string(text) + "'"; }

// Namespaces in XML 1.0 §3.
void check_namespace_binding(std::string_view prefix, std::string_view uri) {
    if (prefix == "xmlns" || uri == tree::xmlns_namespace || (prefix == "xml") != (uri == tree::xml_namespace))
        refuse("the prefix " + quoted(prefix) + " cannot stand for " + quoted(uri));
    if (!prefix.empty() && uri.empty()) refuse("the prefix " + quoted(prefix) + " needs a namespace URI");
}

}  // namespace

std::string_view CheckedWriter::checked(std::string_view text, std::string_view what) {
    api::require_xml_text(terminated_.assign(text), what);
    return text;
}

const Name& CheckedWriter::checked_name(std::string_view name, std::string_view uri) {
    if (!tree::is_qname(checked(name, "a name"))) refuse(quoted(name) + " is not a valid name");
    const auto [prefix, local] = tree::split_qname(name);
    if (prefix == "xml" && uri.empty()) uri = tree::xml_namespace;
    check_namespace_binding(prefix, checked(uri, "a namespace URI"));
    return env_.names()->intern(prefix, local, uri);
}

ResultWriter& CheckedWriter::open_start_tag(std::string_view what) {
    ResultWriter* const writer = output_.writer_if_any();
    if (writer == nullptr || !writer->in_start_tag())
        refuse(std::string(what) + " can be added only to an element that has no children yet");
    return *writer;
}

void CheckedWriter::start_element(std::string_view name, std::string_view uri) {
    const Name& lasting = checked_name(name, uri);
    output_.writer().start_element(lasting);
    ++open_elements_;
}

void CheckedWriter::end_element() {
    if (open_elements_ == 0) refuse("end_element() has no start_element()");
    --open_elements_;
    output_.writer().end_element();
}

void CheckedWriter::attribute(std::string_view name, std::string_view value, std::string_view uri) {
    if (name == "xmlns") refuse("an attribute cannot be named 'xmlns'; use declare_namespace()");
    const Name& lasting = checked_name(name, uri);
    open_start_tag("an attribute").add_attribute(lasting, checked(value, "an attribute's value"));
}

void CheckedWriter::declare_namespace(std::string_view prefix, std::string_view uri) {
    if (!prefix.empty() && !tree::is_ncname(checked(prefix, "a prefix")))
        refuse(quoted(prefix) + " is not a valid prefix");
    check_namespace_binding(prefix, checked(uri, "a namespace URI"));
    const Name& lasting = env_.names()->intern(prefix, "namespace", uri);
    if (!open_start_tag("a namespace").add_namespace({lasting.prefix, lasting.uri}))
        refuse("the element already gives the prefix " + quoted(prefix) + " another namespace");
}

void CheckedWriter::text(std::string_view text) { output_.text(checked(text, "the text")); }

void CheckedWriter::comment(std::string_view text) {
    if (checked(text, "a comment").find("--") != std::string_view::npos || text.ends_with('-'))
        refuse("a comment cannot hold '--' or end with '-'");
    output_.writer().comment(text);
}

void CheckedWriter::processing_instruction(std::string_view target, std::string_view data) {
    if (!tree::is_ncname(checked(target, "a name")) || tree::equal_ignoring_ascii_case(target, "xml"))
        refuse(quoted(target) + " is not a valid name for a processing instruction");
    if (checked(data, "a processing instruction").find("?>") != std::string_view::npos)
        refuse("a processing instruction cannot hold '?>'");
    output_.writer().processing_instruction(target, data);
}

void CheckedWriter::copy(lathe::Node node) {
    const Name name = node.name();
    switch (node.kind()) {
    case lathe::NodeKind::null: return;
    case lathe::NodeKind::attribute: return attribute(name.qualified, node.string_value(), name.uri);
    case lathe::NodeKind::namespace_node: return declare_namespace(name.local, node.string_value());
    default: output_.writer().copy(api::Access::unwrap(node));
    }
}

void CheckedWriter::finish() const {
    if (open_elements_ != 0) refuse("start_element() has no end_element()");
}

}  // namespace lathe::engine
