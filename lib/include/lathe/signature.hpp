// How Module::function reads a lambda's parameters. Nothing here is for direct use.
#pragma once

#include <concepts>
#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "lathe/context.hpp"

namespace lathe::detail {

template <class T>
inline constexpr bool is_optional = false;
template <class T>
inline constexpr bool is_optional<std::optional<T>> = true;

// The letter for the XPath type that an argument is converted to.
template <class T>
constexpr char letter() {
    if constexpr (is_optional<T>) {
        return letter<typename T::value_type>();
    } else if constexpr (std::same_as<T, bool>) {
        return 'b';
    } else if constexpr (std::same_as<T, double>) {
        return 'n';
    } else if constexpr (std::same_as<T, std::string> || std::same_as<T, std::string_view>) {
        return 's';
    } else if constexpr (std::same_as<T, Node> || std::same_as<T, NodeSet>) {
        return 'N';
    } else {
        static_assert(std::same_as<T, Value>,
                      "an extension function takes an optional Context&, then bool, double, std::string, "
                      "std::string_view, Node, NodeSet, Value, or std::optional of these");
        return 'a';
    }
}

// An argument, held for as long as the call lasts.
template <class T>
auto argument(std::span<const Value> arguments, std::size_t index) {
    if constexpr (is_optional<T>) {
        using Held = decltype(argument<typename T::value_type>(arguments, index));
        return index < arguments.size() ? std::optional<Held>(argument<typename T::value_type>(arguments, index))
                                        : std::optional<Held>();
    } else if constexpr (letter<T>() == 'b') {
        return arguments[index].boolean();
    } else if constexpr (letter<T>() == 'n') {
        return arguments[index].number();
    } else if constexpr (letter<T>() == 's') {
        return arguments[index].string();
    } else if constexpr (std::same_as<T, Node>) {
        return arguments[index].nodes().empty() ? Node() : arguments[index].nodes().front();
    } else if constexpr (std::same_as<T, NodeSet>) {
        return arguments[index].nodes();
    } else {
        return arguments[index];
    }
}

template <bool WithContext, class... Parameters>
struct Parameterized {
    static constexpr bool takes_context = WithContext;

    // The parameters after the last that is not a std::optional may be left out.
    static constexpr std::size_t required() {
        std::size_t count = 0;
        [[maybe_unused]] std::size_t seen = 0;
        ((++seen, count = is_optional<Parameters> ? count : seen), ...);
        return count;
    }
    static std::string letters() {
        std::string all{letter<Parameters>()...};
        if (required() < all.size()) all.insert(required(), 1, '?');
        return all;
    }

    template <class Function>
    static Value call(const Function& function, Context& context, std::span<const Value> arguments) {
        // The result becomes a Value while the arguments, which it may be a view of, still live.
        const auto invoke = [&](auto&&... all) -> Value {
            if constexpr (std::is_void_v<decltype(function(std::forward<decltype(all)>(all)...))>) {
                function(std::forward<decltype(all)>(all)...);
                return {};
            } else {
                return function(std::forward<decltype(all)>(all)...);
            }
        };
        return [&]<std::size_t... Index>(std::index_sequence<Index...>) {
            if constexpr (WithContext) {
                return invoke(context, argument<Parameters>(arguments, Index)...);
            } else {
                return invoke(argument<Parameters>(arguments, Index)...);
            }
        }(std::index_sequence_for<Parameters...>());
    }
};

template <class StdFunction>
struct Signature;
template <class Result, class... Parameters>
struct Signature<std::function<Result(Parameters...)>> : Parameterized<false, std::remove_cvref_t<Parameters>...> {};
template <class Result, class... Parameters>
struct Signature<std::function<Result(Context&, Parameters...)>>
    : Parameterized<true, std::remove_cvref_t<Parameters>...> {};

}  // namespace lathe::detail
