// The extension functions, one table for each namespace. The tables are constants, so they cost nothing at start-up.
#pragma once

#include <span>
#include <string_view>

#include "xpath/context/function.hpp"

namespace lathe::exslt {

using xpath::Call;
using xpath::Environment;
using xpath::Function;
using xpath::Node;
using xpath::Nodes;
using xpath::Type;
using xpath::Value;
namespace property = xpath::property;

// The rows of a table share one namespace.
using Module = std::span<const Function>;

Module common_module();
Module crypto_module();
Module dates_module();
Module dynamic_module();
Module math_module();
Module random_module();
Module regular_expressions_module();
Module saxon_module();
Module sets_module();
Module strings_module();

// Whether to give libexslt's answer where it differs from EXSLT's. docs/extensions.md lists the cases.
inline bool follows_libexslt(const Environment& env) { return env.departures.processing; }

inline bool is_among(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

inline constexpr std::string_view common_namespace = "http://exslt.org/common";

// Functions that belong to more than one file.
Value encode_uri(const Call& call);
Value decode_uri(const Call& call);
Value replace_strings(const Call& call);
Value random_number(const Call& call);
Value node_set(const Call& call);
constexpr Function node_set_row(std::string_view uri, std::string_view local = "node-set") {
    return {uri, local, "a", Type::nodes, node_set, property::creates_nodes};
}

}  // namespace lathe::exslt
