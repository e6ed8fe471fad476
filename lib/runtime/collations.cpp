#include "lib/runtime/collations.hpp"

#include "lathe/error.hpp"

namespace lathe::engine {

void Collations::add_alias(const std::string& uri, std::string_view stands_for) {
    aliases_[uri] = {uri, xpath::make_collation(stands_for)};
}

const xpath::Collation* Collations::find_alias(std::string_view uri) const {
    const auto found = aliases_.find(uri);
    return found != aliases_.end() ? found->second.collation.get() : nullptr;
}

const Collations::Entry* Collations::find(std::string_view uri) const {
    if (const auto alias = aliases_.find(uri); alias != aliases_.end()) return &alias->second;
    const std::lock_guard lock(mutex_);
    if (const auto known = made_.find(uri); known != made_.end()) return &known->second;
    try {
        return &made_.emplace(uri, Entry{std::string(uri), xpath::make_collation(uri)}).first->second;
    } catch (const Error& error) {
        if (error.w3c_code() != "FOCH0002") throw;
        return nullptr;
    }
}

}  // namespace lathe::engine
