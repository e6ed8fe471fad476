// The languages, calendars and places that a run has asked for, since ICU takes long to open one.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <string_view>

#include "xpath/text/locale/calendars.hpp"
#include "xpath/text/locale/language.hpp"
#include "xpath/text/locale/place.hpp"

namespace lathe::xpath {

class Locales {
public:
    // Each is valid until the next of its kind is asked for.
    Language& language(std::string_view tag) { return find(languages_, tag); }
    Place& place(std::string_view name) { return find(places_, name); }

    CalendarConverter calendars;

private:
    template <class T>
    using Table = std::map<std::string, T, std::less<>>;

    template <class T>
    static T& find(Table<T>& table, std::string_view name) {
        constexpr std::size_t most_kept = 64;
        constexpr std::size_t longest_key = 128;  // No name that ICU knows is so long.
        const std::string_view key = name.substr(0, longest_key);
        if (const auto found = table.find(key); found != table.end()) return found->second;
        if (table.size() == most_kept) table.clear();
        return table.try_emplace(std::string(key), key).first->second;
    }

    Table<Language> languages_;
    Table<Place> places_;
};

}  // namespace lathe::xpath
