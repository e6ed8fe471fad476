#include "xpath/context/function.hpp"

#include <algorithm>

#include "xpath/functions/tables.hpp"
#include "xpath/syntax/term.hpp"

namespace lathe::xpath {
namespace {
bool is_parameter(char letter) { return letter >= 'A'; }
}  // namespace

bool Function::accepts(std::size_t argument_count) const {
    if (signature != nullptr) {
        return argument_count >= signature->least_arity &&
               (argument_count <= signature->parameters.size() || signature->is_variadic);
    }
    const auto declared = static_cast<std::size_t>(std::ranges::count_if(parameters, is_parameter));
    return argument_count >= std::min(declared, parameters.find('?')) &&
           (argument_count <= declared || parameters.ends_with('*'));
}

char Function::parameter(std::size_t index) const {
    char found = 'a';
    for (const char letter : parameters) {
        if (!is_parameter(letter)) continue;
        found = letter;
        if (index-- == 0) break;
    }
    return found;
}

std::optional<std::string_view> Binding::literal(std::size_t index) const {
    const Term& argument = term[index];
    if (argument.op != Op::constant || !argument.value.has_text()) return std::nullopt;
    return storage.copy(argument.value.text());
}

const Function* find_core_function(std::string_view local) {
    for (const auto table : {boolean_and_number_functions(), node_set_functions(), string_functions()}) {
        const auto found = std::ranges::find(table, local, &Function::local);
        if (found != table.end()) return &*found;
    }
    return nullptr;
}

void for_each_core_function(tree::FunctionRef<void(const Function&)> visit) {
    for (const auto table : {node_set_functions(), string_functions(), boolean_and_number_functions()}) {
        std::ranges::for_each(table, visit);
    }
}

}  // namespace lathe::xpath
