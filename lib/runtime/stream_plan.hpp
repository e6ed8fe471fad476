// What the analysis in lib/streaming has proved of a stylesheet: which elements it needs whole. Any other may be open
// while templates run on it, since at most one loop goes through its content, forwards.
#pragma once

#include <string>
#include <vector>

#include "lib/runtime/node_place.hpp"

namespace lathe::engine {

struct Accumulator;

// A part of a stylesheet, and what it needs.
struct Need {
    tree::Node host{};  // An element, or the attribute or text that holds the expression.
    std::uint32_t offset = 0;
    std::uint32_t length = 0;
    std::string_view what{};  // Starts a sentence, which goes on with the nodes that are needed.

    explicit operator bool() const { return static_cast<bool>(host); }
    Location location() const { return length != 0 ? tree::locate_in_value(host, offset, length) : tree::locate(host); }
};

struct WholeElements {
    NodePlace place;
    Need need;
};

struct StreamPlan {
    std::vector<WholeElements> records;
    // Those whose place names a child. The stylesheet does not say which elements have one, so the document must.
    std::vector<WholeElements> parents;
    std::vector<const Accumulator*> accumulators;
    bool keeps_values = false;    // Values outlive their record, in xsl:iterate or a function's cache.
    bool can_read_again = false;  // The source is a regular file.
};

// Why a stylesheet does not stream.
struct NotStreamable {
    Diagnostic reason;
    tree::Node host{};  // As in a Need, if it is one.
};

// "...needs all of <name> at once", at the place of the need.
Diagnostic describe_need(const Need& need, std::string_view nodes);

}  // namespace lathe::engine
