// The files and collections that an environment offers under URIs of its own.
#pragma once

#include <map>
#include <string>

#include "testsuite/w3c/catalog.hpp"

namespace w3c {

class OfferedResources {
public:
    OfferedResources() = default;
    OfferedResources(const OfferedResources&) = delete;
    OfferedResources& operator=(const OfferedResources&) = delete;

    // `part` is a source, resource or collection. Returns the absolute URI.
    std::string offer(Element part, const std::string& uri);
    // They read what is offered, and any local file. They write nothing, and must not outlive this.
    lathe::Resources resources() const;

private:
    std::optional<std::string> resolve(const std::string& uri) const;

    std::map<std::string, Element> by_uri_;
};

// A resolver can tell of an encoding only by a byte-order mark, so this has one.
std::string latin_1_to_utf_8(std::string_view bytes);

}  // namespace w3c
