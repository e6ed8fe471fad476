#include "lib/c/functions.hpp"

#include <any>
#include <map>

#include "lib/c/errors.hpp"
#include "lib/c/values.hpp"

namespace lathe::c {
namespace {

// Far more than a call is written with, and few enough to list.
constexpr int greatest_arity = 10'000;

struct CFunction {
    lathe_function_body body;
    void* data;
    Caller compilation;

    Sequence operator()(Context& context, std::span<const Sequence> arguments) const {
        const Caller* const transformation = std::any_cast<Caller>(&context.user_data());
        const Caller& caller = transformation != nullptr ? *transformation : compilation;
        const std::shared_ptr<const void> lease = std::make_shared<char>();
        std::vector<lathe_value> values;
        std::vector<const lathe_value*> handles;
        values.reserve(arguments.size());
        for (const Sequence& argument : arguments) {
            values.push_back({.items = argument, .level = caller.level, .leases = {lease}});
            handles.push_back(&values.back());
        }
        const lathe_call call{sizeof call, static_cast<std::uint32_t>(handles.size()), handles.data(), data,
                              caller.user_data};
        const auto result = ask<lathe_value>(body, &call);
        return result ? usable(result.get(), "the result of the extension function").items : Sequence();
    }
};

}  // namespace

Extensions extensions_of(const lathe_function* list, Caller compilation) {
    std::map<std::string, Module> modules;
    for (; list != nullptr && list->name != nullptr; ++list) {
        const std::string name = list->name;
        if (list->arity < -1 || list->arity > greatest_arity)
            refuse("the function " + name + " cannot have the arity " + std::to_string(list->arity));
        const std::string uri = not_null(list->uri, "the URI of the function " + name);
        const CFunction function{not_null(list->body, "the body of the function " + name), list->data, compilation};
        const auto arity = list->arity >= 0 ? std::optional<std::size_t>(list->arity) : std::nullopt;
        modules.try_emplace(uri, uri).first->second.sequence_function(name, arity, function);
    }
    Extensions extensions;
    for (auto& [uri, module] : modules) extensions.add(std::move(module));
    return extensions;
}

}  // namespace lathe::c
