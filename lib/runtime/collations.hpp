// The collations that a stylesheet names while it is compiled. Any number of threads may ask.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "xpath/text/collation.hpp"

namespace lathe::engine {

class Collations {
public:
    struct Entry {
        std::string uri;
        std::unique_ptr<const xpath::Collation> collation;  // Null for the code point collation.
    };

    // Before the program is shared. Throws FOCH0002 if `stands_for` names no collation.
    void add_alias(const std::string& uri, std::string_view stands_for);
    // Null unless add_alias() was given this URI.
    const xpath::Collation* find_alias(std::string_view uri) const;
    // Null if no collation has this absolute URI. The entry lasts as long as this object.
    const Entry* find(std::string_view uri) const;

private:
    using Entries = std::map<std::string, Entry, std::less<>>;

    Entries aliases_;
    mutable std::mutex mutex_;
    mutable Entries made_;
};

}  // namespace lathe::engine
