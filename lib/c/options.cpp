#include "lib/c/options.hpp"

#include <algorithm>
#include <chrono>
#include <cstring>
#include <limits>

#include "lib/c/errors.hpp"

namespace lathe::c {
namespace {

// Every struct begins with two numbers, and a size beyond a page is one that was never set.
constexpr std::uint32_t least_size = 2 * sizeof(std::uint32_t);
constexpr std::uint32_t greatest_size = 4096;

template <class Number>
void set_limit(Number& limit, std::uint64_t given) {
    if (given != 0) limit = static_cast<Number>(std::min<std::uint64_t>(given, std::numeric_limits<Number>::max()));
}

}  // namespace

void copy_sized(const void* from, std::span<std::byte> to, std::string_view name) {
    std::uint32_t size = 0;
    std::memcpy(&size, from, sizeof size);
    if (size < least_size || size > greatest_size || size % alignof(void*) != 0) {
        refuse("the size of a " + std::string(name) + " is " + std::to_string(size) + "; set it to sizeof(" +
               std::string(name) + ")");
    }
    const std::span bytes(static_cast<const std::byte*>(from), size);
    const std::size_t known = std::min(bytes.size(), to.size());
    // To pass over a later member might be to pass over a limit.
    if (std::ranges::any_of(bytes.subspan(known), [](std::byte each) { return each != std::byte{}; }))
        throw Error(ErrorCode::unsupported, "a " + std::string(name) + " sets a member that needs a later Lathe");
    std::memcpy(to.data(), from, known);
}

void require_known_flags(std::uint32_t flags, std::uint32_t highest, std::string_view name) {
    if (flags / 2 >= highest)
        throw Error(ErrorCode::unsupported, "a " + std::string(name) + " sets a flag that needs a later Lathe");
}

std::vector<std::string> strings_of(const char* const* list) {
    std::vector<std::string> strings;
    for (; list != nullptr && *list != nullptr; ++list) strings.emplace_back(*list);
    return strings;
}

std::vector<std::pair<std::string, std::string>> pairs_of(const char* const* list, std::string_view name) {
    std::vector<std::pair<std::string, std::string>> pairs;
    for (; list != nullptr && *list != nullptr; list += 2) {
        if (list[1] == nullptr) refuse(std::string(name) + " has no value for '" + list[0] + "'");
        pairs.emplace_back(list[0], list[1]);
    }
    return pairs;
}

Options::Options(const lathe_options* given) : lathe_options(read_struct(given, "lathe_options")) {
    require_known_flags(flags, LATHE_NO_STREAM, "lathe_options");
    if (has(LATHE_LEVEL_1) && has(LATHE_LEVEL_3)) refuse("LATHE_LEVEL_1 and LATHE_LEVEL_3 are both set");
    if (has(LATHE_STREAM) && has(LATHE_NO_STREAM)) refuse("LATHE_STREAM and LATHE_NO_STREAM are both set");
}

Limits Options::limits() const {
    Limits limits;
    set_limit(limits.max_element_depth, max_element_depth);
    set_limit(limits.max_entity_expansion, max_entity_expansion);
    set_limit(limits.max_template_depth, max_template_depth);
    set_limit(limits.max_tail_calls, max_tail_calls);
    set_limit(limits.max_variables, max_variables);
    if (max_memory != 0) limits.max_memory = max_memory;
    if (max_output != 0) limits.max_output = max_output;
    if (max_milliseconds != 0 && std::in_range<std::chrono::milliseconds::rep>(max_milliseconds))
        limits.max_time = std::chrono::milliseconds(max_milliseconds);
    return limits;
}

XmlOptions Options::xml() const {
    return {.load_external_dtd = !has(LATHE_NO_EXTERNAL_DTD),
            .default_attributes = !has(LATHE_NO_DEFAULT_ATTRIBUTES),
            .xinclude = has(LATHE_XINCLUDE)};
}

Resources Options::resources_or(const Resources& fallback) const {
    return resources != nullptr ? resources->shared : fallback;
}

MessageHandler Options::message_handler() const {
    if (on_message == nullptr) return {};
    return [handler = on_message, data = user_data](std::string_view text) {
        call_back(Recovery::never, handler, data, std::string(text).c_str());
    };
}

WarningHandler Options::warning_handler() const {
    if (on_warning == nullptr) return {};
    return [handler = on_warning, data = user_data](const Diagnostic& warning) {
        call_back(Recovery::never, handler, data, make_error(Error(warning)).get());
    };
}

}  // namespace lathe::c
