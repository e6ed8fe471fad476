#include "lib/runtime/registry.hpp"

#include <algorithm>

namespace lathe::engine {
namespace {

// A function that cannot see its context is still never evaluated early or only once: it may have effects.
constexpr xpath::Properties without_context = xpath::property::reads_run | xpath::property::may_fail |
                                              xpath::property::creates_nodes | xpath::property::has_effects;

}  // namespace

// Its rows point into it, so it stays where it was made. They are in reverse order, so that the latest is found.
struct Registry::UserModule {
    UserModule(lathe::Module given, xpath::Value (*adapter)(const xpath::Call&)) : module(std::move(given)) {
        std::ranges::reverse(module.functions_);
        std::ranges::reverse(module.elements_);
        std::ranges::reverse(module.output_methods_);
        functions.reserve(module.functions_.size());
        rows.reserve(module.functions_.size());
        for (const auto& function : module.functions_) {
            rows.push_back({.uri = module.uri_,
                            .local = function.local,
                            .parameters = function.parameters,
                            .result = xpath::Type::unknown,
                            .call = adapter,
                            .properties = function.takes_context ? xpath::property::dynamic : without_context,
                            .data = &functions.emplace_back(HostFunction{&function.body, &module, nullptr})});
            functions.back().row = &rows.back();
        }
        for (const auto& [local, body] : module.elements_) elements.push_back({local, &body, &module});
    }
    UserModule(const UserModule&) = delete;
    UserModule& operator=(const UserModule&) = delete;

    lathe::Module module;
    std::vector<HostFunction> functions;
    std::vector<xpath::Function> rows;
    std::vector<HostElement> elements;
};

void Registry::add(lathe::Module module, xpath::Value (*adapter)(const xpath::Call&)) {
    const auto& added = *modules_.emplace_back(std::make_shared<const UserModule>(std::move(module), adapter));
    if (!added.rows.empty()) add(added.rows);
}

const xpath::Function* Registry::find_function(std::string_view uri, std::string_view local) const {
    for (const auto table : tables_) {
        if (table.front().uri != uri) continue;
        const auto found = std::ranges::find(table, local, &xpath::Function::local);
        if (found != table.end()) return &*found;
    }
    return nullptr;
}

const HostElement* Registry::find_element(std::string_view uri, std::string_view local) const {
    const HostElement* latest = nullptr;
    for (const auto& user : modules_) {
        const auto found = std::ranges::find(user->elements, local, &HostElement::local);
        if (found != user->elements.end() && user->module.uri_ == uri) latest = &*found;
    }
    return latest;
}

const OutputMethod* Registry::find_output_method(std::string_view uri, std::string_view local) const {
    const OutputMethod* latest = nullptr;
    for (const auto& user : modules_) {
        const auto& methods = user->module.output_methods_;
        const auto found = std::ranges::find_if(methods, [&](const auto& method) { return method.first == local; });
        if (found != methods.end() && user->module.uri_ == uri) latest = found->second.get();
    }
    return latest;
}

void Registry::for_each_function(tree::FunctionRef<void(const xpath::Function&)> visit) const {
    for (const auto table : tables_) std::ranges::for_each(table, visit);
}

void Registry::for_each_element(tree::FunctionRef<void(const HostElement&)> visit) const {
    for (const auto& user : modules_) std::ranges::for_each(user->elements, visit);
}

void Registry::set_up(std::vector<ModuleState>& states) const {
    for (const auto& user : modules_) {
        const lathe::Module& module = user->module;
        if (module.set_up_) states.push_back({&module, module.state_type_, module.set_up_()});
    }
}

}  // namespace lathe::engine
