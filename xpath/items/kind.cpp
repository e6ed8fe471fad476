#include "xpath/items/kind.hpp"

#include <array>

namespace lathe::xpath {
namespace {

// clang-format off
constexpr auto names = std::to_array<std::string_view>({
    "document-node()", "element()", "attribute()", "text()", "comment()", "processing-instruction()",
    "namespace-node()", "map(*)", "array(*)", "function(*)",
    "xs:untypedAtomic", "xs:anyURI", "xs:string", "xs:normalizedString", "xs:token", "xs:language", "xs:NMTOKEN",
    "xs:Name", "xs:NCName", "xs:ID", "xs:IDREF", "xs:ENTITY", "xs:boolean",
    "xs:double", "xs:float", "xs:decimal", "xs:integer", "xs:nonPositiveInteger", "xs:negativeInteger",
    "xs:long", "xs:int", "xs:short", "xs:byte", "xs:nonNegativeInteger", "xs:positiveInteger",
    "xs:unsignedLong", "xs:unsignedInt", "xs:unsignedShort", "xs:unsignedByte",
    "xs:duration", "xs:yearMonthDuration", "xs:dayTimeDuration",
    "xs:dateTime", "xs:dateTimeStamp", "xs:date", "xs:time", "xs:gYearMonth", "xs:gYear", "xs:gMonthDay", "xs:gDay",
    "xs:gMonth", "xs:hexBinary", "xs:base64Binary", "xs:QName", "xs:NOTATION"});
// clang-format on
static_assert(names.size() == static_cast<std::size_t>(Kind::notation) + 1);

}  // namespace

std::string_view name_of(Kind kind) { return names[static_cast<std::size_t>(kind)]; }

std::optional<Kinds> find_atomic_type(std::string_view local) {
    for (auto index = static_cast<std::size_t>(Kind::untyped_atomic); index < names.size(); ++index) {
        if (names[index].substr(3) == local) return with_subtypes(static_cast<Kind>(index));
    }
    if (local == "anyAtomicType") return kinds::atomics;
    if (local == "numeric") return kinds::numbers;
    return local == "error" ? std::optional<Kinds>(0) : std::nullopt;
}

std::optional<Kind> find_list_type(std::string_view local) {
    if (local == "NMTOKENS") return Kind::nmtoken;
    if (local == "IDREFS") return Kind::idref;
    return local == "ENTITIES" ? std::optional(Kind::entity) : std::nullopt;
}

}  // namespace lathe::xpath
