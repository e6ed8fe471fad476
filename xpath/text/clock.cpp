#include "xpath/text/clock.hpp"

#include <charconv>
#include <cstdlib>
#include <ctime>

namespace lathe::xpath {

DateTime read_clock(tree::FunctionRef<void(std::string_view)> complain) {
    std::timespec now{};
    int zone = 0;
    if (const char* variable = std::getenv("SOURCE_DATE_EPOCH"); variable != nullptr && *variable != '\0') {
        const std::string_view text = variable;
        const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), now.tv_sec);
        if (error != std::errc{} || *end != '\0')
            complain("SOURCE_DATE_EPOCH must be a whole number of seconds since 1970");
    } else {
        std::timespec_get(&now, TIME_UTC);
        std::tm local{};
        if (localtime_r(&now.tv_sec, &local) != nullptr) zone = static_cast<int>(local.tm_gmtoff / 60);
    }
    constexpr Ticks ticks_per_microsecond = ticks_per_second / 1'000'000;
    DateTime date = DateTime::at(now.tv_sec * ticks_per_second + now.tv_nsec / 1000 * ticks_per_microsecond +
                                 zone * ticks_per_minute);
    date.zone = zone;
    return date;
}

}  // namespace lathe::xpath
