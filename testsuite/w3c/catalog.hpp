// W3C's catalog format, as far as its suites for XPath and XSLT share it: sets, cases and environments.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "lathe/lathe.hpp"

namespace w3c {

// An element of a catalog or of a test set.
class Element {
public:
    Element() = default;
    explicit Element(lathe::Node node) : node_(node) {}

    explicit operator bool() const { return static_cast<bool>(node_); }
    lathe::Node node() const { return node_; }
    std::string_view name() const { return node_.name().local; }
    std::optional<std::string> attribute(std::string_view name) const;
    std::string operator[](std::string_view name) const { return attribute(name).value_or(""); }
    // All of them, or those with this name.
    std::vector<Element> children(std::string_view name = {}) const;
    Element child(std::string_view name) const;

    // The prefixes in scope, without the default namespace.
    std::vector<lathe::Namespace> namespaces() const;
    // An attribute that holds a name, as `{uri}local` if it has a prefix.
    std::string expanded(std::string_view attribute) const;

    // The file that it stands in, and the one that its attribute `file` names.
    std::filesystem::path home() const { return node_.location().file; }
    std::filesystem::path file() const { return (home().parent_path() / (*this)["file"]).lexically_normal(); }
    // The text of that file, or without one its own.
    std::string content() const;

private:
    lathe::Node node_;
};

std::string read_bytes(const std::filesystem::path& path);
std::string file_url(const std::filesystem::path& path);

struct Case {
    Element test;
    Element environment;  // Null if it has none.
    bool optimize;
    bool streams;
};

// The case's own, or the one of its set or catalog that it refers to.
Element environment_of(Element test, Element catalog);

}  // namespace w3c
