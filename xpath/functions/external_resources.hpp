// What the host of a run gives the functions that read documents and files.
#pragma once

#include <string_view>

#include "tree/load/loader.hpp"

namespace lathe::xpath {

class ExternalResources {
public:
    virtual const tree::Loader& loader() const = 0;
    // How a document is parsed for this run.
    virtual tree::LoadSettings load_settings() = 0;
    // The documents that doc() gives for their URIs without reading them. One may be visited more than once.
    virtual void for_each_given_document(tree::FunctionRef<void(const tree::Document&)> visit) = 0;
    // One of those as the run sees it, which may take a copy.
    virtual const tree::Document& adopt(const tree::Document& document) { return document; }
    // The URI of what collection() gives without an argument; empty if there is none.
    virtual std::string_view default_collection() const = 0;

protected:
    ~ExternalResources() = default;
};

}  // namespace lathe::xpath
