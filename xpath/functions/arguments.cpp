#include "xpath/functions/arguments.hpp"

#include "tree/memory/flat_tables.hpp"
#include "tree/text/hash.hpp"
#include "tree/uri.hpp"

namespace lathe::xpath {
namespace {
using RunCollations = tree::FlatMap<std::string, std::unique_ptr<const Collation>>;
}  // namespace

std::optional<std::string_view> optional_string(const Call& call, std::size_t index) {
    const Value value = index < call.size() ? call.value(index) : Value::empty();
    return value.is_empty() ? std::nullopt : std::optional(value.text());
}

const Collation* collation_argument(const Call& call, std::size_t index) {
    const StaticContext& context = *call.site.context;
    const std::optional<std::string_view> given = optional_string(call, index);
    if (!given) return context.default_collation();
    const std::string uri =
        tree::is_url(*given) ? std::string(*given) : tree::resolve_to_reference(*given, context.base_uri());
    if (const Collation* declared = context.find_collation(uri)) return declared;
    auto& known = call.env().caches().get<RunCollations>(&codepoint_collation);
    if (const auto found = known.find(uri); found != known.end()) return found->second.get();
    constexpr std::size_t most_collations = 1000;
    if (known.size() == most_collations) raise_error("XPDY0130", "a run may use at most 1,000 collations");
    return known.emplace(uri, make_collation(uri)).first->second.get();
}

Value option(Map options, std::string_view name, const SequenceType& type, Environment& env) {
    const Value given = options.find(name);
    return given.is_set() ? convert(given, type, {"the option " + in_quotes(name)}, env) : given;
}

}  // namespace lathe::xpath
