#include "xpath/functions/matching.hpp"

#include "tree/diagnose/w3c_error.hpp"

namespace lathe::xpath {

RegexCache& regex_cache(Environment& env) {
    static constexpr char owner = 0;
    return env.caches().get<RegexCache>(&owner);
}

Regex compile_regex(std::string_view pattern, std::string_view flags, RegexCache* cache) {
    const std::optional<RegexOptions> options = parse_xpath_regex_flags(flags);
    if (!options)
        tree::raise_error("FORX0001", "the flags " + tree::in_quotes(flags) + " have others than s, m, i, x and q");
    try {
        return cache != nullptr ? cache->get(pattern, *options) : Regex(pattern, *options);
    } catch (const Error& error) {
        tree::raise_error(error.code() == ErrorCode::evaluation ? "FORX0002" : "XPDY0130", error.message());
    }
}

}  // namespace lathe::xpath
