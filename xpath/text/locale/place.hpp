// The $place of the date formatting functions: a zone of the IANA database, or a country. One thread uses an object.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "xpath/text/calendar.hpp"

namespace lathe::xpath {

class Place {
public:
    // An unknown place changes no time and has no zones of its own.
    explicit Place(std::string_view name);
    Place(const Place&) = delete;
    Place& operator=(const Place&) = delete;
    ~Place();

    // The same instant in this zone. A country, or a value without an offset, changes nothing.
    DateTime adjusted(const DateTime& value) const;
    // The abbreviation that the value's offset has here, or else in a well-known zone. Empty if there is none.
    std::string zone_name(const DateTime& value);

private:
    struct Zones;
    std::unique_ptr<Zones> zones_;
};

}  // namespace lathe::xpath
