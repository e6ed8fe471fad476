// The extensions that a program or query was compiled with. Immutable once shared.
//
// Every function, built in or not, is a row of a namespace's table, and is found and called in the same way. A
// built-in row points straight at its code; a user's row points at an adapter, with its lambda as the row's data.
#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "lathe/extension.hpp"
#include "xpath/context/function.hpp"

namespace lathe::engine {

// The `data` of a user's function.
struct HostFunction {
    const lathe::Module::VariadicFunction* body;
    const lathe::Module* module;
    const xpath::Function* row;
};

struct HostElement {
    std::string_view local;
    const lathe::Module::Element* body;
    const lathe::Module* module;
};

// A module's state in one run.
struct ModuleState {
    const lathe::Module* module;
    const std::type_info* type;
    std::shared_ptr<void> object;
};

class Registry {
public:
    void add(std::span<const xpath::Function> table) { tables_.insert(tables_.begin(), table); }
    // `adapter` calls the HostFunction that is a call's data.
    void add(lathe::Module module, xpath::Value (*adapter)(const xpath::Call&));

    // Each gives the latest of that name, or null.
    const xpath::Function* find_function(std::string_view uri, std::string_view local) const;
    const HostElement* find_element(std::string_view uri, std::string_view local) const;
    const OutputMethod* find_output_method(std::string_view uri, std::string_view local) const;

    void for_each_function(tree::FunctionRef<void(const xpath::Function&)> visit) const;
    void for_each_element(tree::FunctionRef<void(const HostElement&)> visit) const;

    bool has_user_modules() const { return !modules_.empty(); }
    // Adds a state for each module that has one, in the order of the modules.
    void set_up(std::vector<ModuleState>& states) const;

private:
    struct UserModule;

    std::vector<std::span<const xpath::Function>> tables_;  // Latest first. Each has rows, all of one namespace.
    std::vector<std::shared_ptr<const UserModule>> modules_;
};

}  // namespace lathe::engine
