#include "lib/compile/node_names.hpp"

#include "tree/text/characters.hpp"

namespace lathe::engine {

NameOrProblem resolve_node_name(std::string_view qname, std::optional<std::string_view> uri, bool is_attribute,
                                Node instruction) {
    if (!tree::is_qname(qname))
        return {{},
                "'" + std::string(qname) + "' is not a valid name for an " + (is_attribute ? "attribute" : "element"),
                is_attribute ? "XTDE0850" : "XTDE0820"};
    if (is_attribute && qname == "xmlns") return {{}, "an attribute cannot be named 'xmlns'", "XTDE0855"};
    auto [prefix, local] = tree::split_qname(qname);
    if (!uri)
        uri = prefix.empty() && is_attribute ? "" : instruction.document->namespace_uri(instruction.index, prefix);
    if (!uri)
        return {{},
                "the namespace prefix '" + std::string(prefix) + "' is not declared",
                is_attribute ? "XTDE0860" : "XTDE0830"};
    if (*uri == tree::xmlns_namespace)
        return {{}, "no name can be in the namespace " + std::string(*uri), is_attribute ? "XTDE0865" : "XTDE0835"};
    if (*uri == tree::xml_namespace) {
        prefix = "xml";
    } else if (uri->empty() || prefix == "xml" || prefix == "xmlns") {
        prefix = {};
    }
    return {{.prefix = prefix, .local = local, .uri = *uri}, {}};
}

const Name* lasting_name(const Program& program, const Name& name) {
    const tree::InternedName& known = (*program.names)[program.names->find_expanded(name.local, name.uri)];
    if (known.id() != tree::no_name && known.prefix == name.prefix) return &known;
    const std::size_t local_at = name.prefix.empty() ? 0 : name.prefix.size() + 1;
    const std::string_view qualified = program.storage.copy(
        local_at == 0 ? std::string(name.local) : std::string(name.prefix) + ":" + std::string(name.local));
    return program.storage.make<Name>(qualified, qualified.substr(0, name.prefix.size()), qualified.substr(local_at),
                                      program.storage.copy(name.uri));
}

}  // namespace lathe::engine
