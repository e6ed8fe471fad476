// From the public options to the loader's inputs and settings, without copying the options.
#pragma once

#include <iosfwd>
#include <memory>
#include <string_view>

#include "lib/access.hpp"

namespace lathe::api {

using SharedLoader = std::shared_ptr<const tree::Loader>;

// The loader of `resources` or, if they were default-constructed, one with default options.
const SharedLoader& loader_of(const Resources& resources);
inline const SharedLoader& loader_of(const Resources& resources, const SharedLoader& inherited) {
    const SharedLoader& own = Access::unwrap(resources);
    return own ? own : inherited;
}

// An empty `uri` leaves the path.
tree::Input file_input(const tree::Loader& loader, std::string_view path, std::string_view uri);
tree::Input string_input(std::string_view bytes, std::string_view uri);
tree::Input stream_input(std::istream& stream, std::string_view uri);
tree::OpenInput open_stream(std::istream& stream, std::string_view uri, const tree::ProgressHandler* on_progress);

// The results point into the arguments.
tree::LoadSettings load_settings(const XmlOptions& xml, bool compat, const Limits& limits,
                                 const WarningHandler& on_warning);
tree::LoadSettings load_settings(const ParseOptions& options);

}  // namespace lathe::api
