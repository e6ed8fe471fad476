#include "xpath/text/locale/place.hpp"

#include <unicode/strenum.h>
#include <unicode/timezone.h>
#include <unicode/tznames.h>

#include <array>
#include <optional>
#include <vector>

#include "tree/memory/budget.hpp"
#include "xpath/text/locale/icu_calls.hpp"

namespace lathe::xpath {
namespace {

// Where several have an offset, the first names it.
constexpr std::array well_known_zones{"America/New_York",  "America/Chicago",  "America/Denver",  "America/Los_Angeles",
                                      "America/Anchorage", "Pacific/Honolulu", "America/Halifax", "Europe/London",
                                      "Europe/Paris",      "Europe/Athens",    "Asia/Kolkata",    "Asia/Tokyo",
                                      "Australia/Sydney"};

class Zone {
public:
    struct State {
        int offset;  // In minutes.
        bool is_summer;
        UDate instant;
    };

    static std::optional<Zone> find(const icu::UnicodeString& name) {
        Zone zone;
        UBool is_listed = 0;
        UErrorCode status = U_ZERO_ERROR;
        icu::TimeZone::getCanonicalID(name, zone.id_, is_listed, status);
        if (!has_succeeded(status) || is_listed == 0) return std::nullopt;
        zone.rules_.reset(icu::TimeZone::createTimeZone(zone.id_));
        return zone.rules_ ? std::optional(std::move(zone)) : std::nullopt;
    }

    // Without a date, or beyond the database, it is the standard time of today's rules.
    State at(const DateTime& value) const {
        const bool is_dated = value.has(part::date) && std::abs(value.year) <= 9999;
        const UDate instant = to_milliseconds(is_dated ? value.instant() : DateTime{.year = 2020}.local());
        std::int32_t standard = rules_->getRawOffset();
        std::int32_t summer = 0;
        UErrorCode status = U_ZERO_ERROR;
        if (is_dated) rules_->getOffset(instant, 0, standard, summer, status);
        return {(standard + summer) / 60'000, summer != 0, instant};
    }

    std::string abbreviation(const icu::TimeZoneNames& names, const State& state) const {
        icu::UnicodeString name;
        names.getDisplayName(id_, state.is_summer ? UTZNM_SHORT_DAYLIGHT : UTZNM_SHORT_STANDARD, state.instant, name);
        return from_icu(name);
    }

    bool is_in(const std::string& country) const {
        std::array<char, 4> region{};
        UErrorCode status = U_ZERO_ERROR;
        icu::TimeZone::getRegion(id_, region.data(), region.size() - 1, status);
        return country == region.data();
    }

private:
    icu::UnicodeString id_;
    std::unique_ptr<icu::TimeZone> rules_;
};

// Those of the country come first.
std::vector<Zone> zones_for(const std::string& country) {
    std::vector<Zone> zones;
    const auto add = [&](const icu::UnicodeString& name, bool anywhere) {
        if (auto zone = Zone::find(name); zone && (anywhere || zone->is_in(country))) zones.push_back(std::move(*zone));
    };
    for (const char* name : well_known_zones) add(to_icu(name), false);
    UErrorCode status = U_ZERO_ERROR;
    const std::unique_ptr<icu::StringEnumeration> names(icu::TimeZone::createTimeZoneIDEnumeration(
        UCAL_ZONE_TYPE_CANONICAL_LOCATION, country.c_str(), nullptr, status));
    while (const icu::UnicodeString* name = has_succeeded(status) ? names->snext(status) : nullptr) add(*name, true);
    for (const char* name : well_known_zones) add(to_icu(name), true);
    return zones;
}

}  // namespace

struct Place::Zones {
    static constexpr std::size_t usual_size = std::size_t{32} << 10;
    tree::MemoryCharge charge{usual_size};
    std::vector<Zone> candidates;
    bool is_one_zone = false;
    // The database's abbreviations, as far as ICU has them. It has those of Britain and Ireland only as English.
    std::array<std::unique_ptr<icu::TimeZoneNames>, 3> names;
};

Place::Place(std::string_view name) : zones_(std::make_unique<Zones>()) {
    constexpr std::size_t longest_name = 100;
    if (name.size() == 2) {
        zones_->candidates = zones_for(from_icu(to_icu(name).toUpper(icu::Locale::getRoot())));
    } else if (auto zone = Zone::find(to_icu(name.substr(0, longest_name)))) {
        zones_->candidates.push_back(std::move(*zone));
        zones_->is_one_zone = true;
    }
}

Place::~Place() = default;

DateTime Place::adjusted(const DateTime& value) const {
    if (!zones_->is_one_zone || !value.zone) return value;
    const int offset = zones_->candidates.front().at(value).offset;
    DateTime result = DateTime::at(value.instant() + offset * ticks_per_minute);
    result.parts = value.parts;
    result.zone = offset;
    return result;
}

std::string Place::zone_name(const DateTime& value) {
    if (!zones_->names.front()) {
        UErrorCode status = U_ZERO_ERROR;
        zones_->names[0].reset(icu::TimeZoneNames::createTZDBInstance(icu::Locale::getRoot(), status));
        zones_->names[1].reset(icu::TimeZoneNames::createInstance(icu::Locale("en", "GB"), status));
        zones_->names[2].reset(icu::TimeZoneNames::createInstance(icu::Locale("en", "IE"), status));
        if (!has_succeeded(status)) zones_->names = {};
    }
    for (const Zone& zone : zones_->candidates) {
        const Zone::State state = zone.at(value);
        if (state.offset != value.zone) continue;
        for (const auto& names : zones_->names) {
            if (std::string name = names ? zone.abbreviation(*names, state) : ""; !name.empty()) return name;
        }
    }
    return value.zone == 0 ? "GMT" : "";
}

}  // namespace lathe::xpath
