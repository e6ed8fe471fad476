// ResourceOptions put to work, with the catalogs and DTDs that they have read so far. Copies share all this, between
// threads too, so make one and use it for many documents.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "lathe/byte_sink.hpp"
#include "lathe/limits.hpp"
#include "lathe/resources.hpp"

namespace lathe {

namespace api {
struct Access;
}
namespace tree {
class Loader;
}

class Resources {
public:
    /// Stands for the stylesheet's resources where there is a stylesheet, and for default options otherwise.
    Resources() = default;
    explicit Resources(ResourceOptions options);

    /// Wherever Lathe takes a path, it may also be a URL that has a local copy, or "-" for the standard stream.
    std::string read_file(std::string_view path, const Limits& limits = {}) const;
    /// Makes missing folders. The file is replaced only by the sink's commit().
    std::unique_ptr<ByteSink> create_file(std::string_view path) const;

private:
    friend struct api::Access;

    std::shared_ptr<const tree::Loader> loader_;
};

}  // namespace lathe
