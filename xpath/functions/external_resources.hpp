// What the host of a run gives the functions that read documents and files.
#pragma once

#include <string>
#include <string_view>

#include "tree/load/loader.hpp"

namespace lathe::xpath {

class ExternalResources {
public:
    virtual const tree::Loader& loader() const = 0;
    // How a document is parsed for this run.
    virtual tree::LoadSettings load_settings() = 0;
    // A document that the run was given, if it was read from where the loader has located.
    virtual const tree::Document* given_document(const std::string& located) = 0;
    // The URI of what collection() gives without an argument; empty if there is none.
    virtual std::string_view default_collection() const = 0;

protected:
    ~ExternalResources() = default;
};

}  // namespace lathe::xpath
