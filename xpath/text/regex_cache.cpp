#include "xpath/text/regex_cache.hpp"

namespace lathe::xpath {

Regex RegexCache::get(std::string_view pattern, RegexOptions options) {
    // Patterns may come from the input, so the cache must not grow without bound.
    constexpr std::size_t most_memory = 4 << 20;
    const auto& known = compiled_[options];
    if (const auto found = known.find(pattern); found != known.end()) return found->second;
    if (memory_size_ > most_memory) {
        compiled_.clear();
        memory_size_ = 0;
    }
    const Regex regex(pattern, options);
    compiled_[options].emplace(pattern, regex);
    memory_size_ += pattern.size() + regex.memory_size();
    return regex;
}

}  // namespace lathe::xpath
