#include "testsuite/w3c/catalog.hpp"

#include <stdexcept>

namespace w3c {

std::optional<std::string> Element::attribute(std::string_view name) const {
    const lathe::Node found = node_.attribute(name);
    return found ? std::optional(found.string_value()) : std::nullopt;
}

std::vector<Element> Element::children(std::string_view name) const {
    std::vector<Element> found;
    for (const lathe::Node each : node_.children()) {
        if (each.kind() == lathe::NodeKind::element && (name.empty() || each.name().local == name))
            found.emplace_back(each);
    }
    return found;
}

Element Element::child(std::string_view name) const { return Element(node_.child(name, node_.name().uri)); }

std::vector<lathe::Namespace> Element::namespaces() const {
    static const lathe::XPath axis("namespace::*[name()]");
    std::vector<lathe::Namespace> found;
    for (const lathe::Node each : axis.evaluate(node_).nodes())
        found.push_back({std::string(each.name().local), each.string_value()});
    return found;
}

std::string Element::expanded(std::string_view attribute) const {
    std::string written = (*this)[attribute];
    for (const auto& [prefix, uri] : namespaces()) {
        if (written.starts_with(prefix + ":")) return "{" + uri + "}" + written.substr(prefix.size() + 1);
    }
    return written;
}

std::string Element::content() const { return attribute("file") ? read_bytes(file()) : node_.string_value(); }

std::string read_bytes(const std::filesystem::path& path) { return lathe::Resources().read_file(path.string()); }

std::string file_url(const std::filesystem::path& path) { return "file://" + path.string(); }

Element environment_of(Element test, Element catalog) {
    const Element own = test.child("environment");
    if (!own || !own.attribute("ref")) return own;
    for (const Element holder : {Element(test.node().parent()), catalog}) {
        for (const Element named : holder.children("environment")) {
            if (named["name"] == own["ref"]) return named;
        }
    }
    throw std::runtime_error("there is no environment named " + own["ref"]);
}

}  // namespace w3c
