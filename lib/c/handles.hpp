// What the handles of the C interface hold. None changes once it is made.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lathe/lathe.h"
#include "lathe/sequence.hpp"
#include "lathe/stylesheet.hpp"
#include "lathe/xpath.hpp"

namespace lathe::c {
enum class Level : std::uint8_t { one, three };
}

struct lathe_buffer {
    std::string bytes;
};

struct lathe_value {
    // Unlike any other Sequence, it keeps alive all the documents that its nodes are in.
    lathe::Sequence items;
    lathe::c::Level level = lathe::c::Level::three;
    // A document that its nodes are likely to be in.
    std::optional<lathe::Document> home{};
    // One for each call of an extension function whose arguments it came from. Each expires when its call returns.
    std::vector<std::weak_ptr<const void>> leases{};
};

struct lathe_resources {
    lathe::Resources shared;
};

struct lathe_stylesheet {
    lathe::Stylesheet compiled;
    lathe::Resources resources;
    std::string output_method;
};

struct lathe_xpath {
    lathe::XPath compiled;
    lathe::c::Level level;
};
