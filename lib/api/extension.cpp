#include "lathe/extension.hpp"

#include <algorithm>

#include "lib/access.hpp"
#include "lib/exslt/exslt.hpp"
#include "lib/extend/host_context.hpp"
#include "lib/runtime/program.hpp"
#include "tree/text/characters.hpp"

namespace lathe {
namespace {

void check_entry(const std::string& local, bool has_code) {
    api::require_xml_text(local, "the name of an extension");
    if (!tree::is_ncname(local)) {
        throw Error(ErrorCode::invalid_argument,
                    "'" + local + "' is not a valid name for an extension; give its local name, without a prefix");
    }
    if (!has_code) throw Error(ErrorCode::invalid_argument, "the extension '" + local + "' is null");
}

std::string listed_name(std::string_view uri, std::string_view local) {
    return "{" + std::string(uri) + "}" + std::string(local);
}

std::vector<std::string> sorted(std::vector<std::string> names) {
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return names;
}

const std::shared_ptr<const engine::Registry>& built_in_registry() {
    static const std::shared_ptr<const engine::Registry> built_in = [] {
        auto registry = std::make_shared<engine::Registry>();
        exslt::for_each_table([&](std::span<const xpath::Function> table) { registry->add(table); });
        return registry;
    }();
    return built_in;
}

}  // namespace

Module::Module(std::string uri) : uri_(std::move(uri)) {
    if (uri_.empty() || uri_ == engine::xslt_namespace)
        throw Error(ErrorCode::invalid_argument, "a module needs a namespace URI, and one other than XSLT's");
}

Module& Module::add_function(FunctionEntry entry) {
    check_entry(entry.local, entry.body != nullptr);
    functions_.push_back(std::move(entry));
    return *this;
}

Module& Module::variadic_function(std::string local, VariadicFunction body) {
    return add_function({std::move(local), "?a*", true, std::move(body)});
}

Module& Module::sequence_function(std::string local, std::optional<std::size_t> arity, SequenceFunction body,
                                  VariadicFunction in_xpath_1) {
    check_entry(local, body != nullptr);
    return add_function({std::move(local), arity ? std::string(*arity, 'q') : "?q*", true,
                         engine::SequenceBody{std::move(body), std::move(in_xpath_1)}});
}

Module& Module::element(std::string local, Element body) {
    check_entry(local, body != nullptr);
    elements_.emplace_back(std::move(local), std::move(body));
    return *this;
}

Module& Module::output_method(std::string local, std::shared_ptr<const OutputMethod> method) {
    check_entry(local, method != nullptr);
    output_methods_.emplace_back(std::move(local), std::move(method));
    return *this;
}

const std::shared_ptr<const engine::Registry>& api::Access::unwrap(const Extensions& extensions) {
    return extensions.registry_ ? extensions.registry_ : built_in_registry();
}

Extensions::Extensions(std::initializer_list<Module> modules) {
    for (const Module& module : modules) add(module);
}

Extensions& Extensions::add(Module module) {
    auto extended = std::make_shared<engine::Registry>(*api::Access::unwrap(*this));
    extended->add(std::move(module), engine::call_host_function);
    registry_ = std::move(extended);
    return *this;
}

std::vector<std::string> Extensions::functions() const {
    std::vector<std::string> names;
    api::Access::unwrap(*this)->for_each_function(
        [&](const xpath::Function& function) { names.push_back(listed_name(function.uri, function.local)); });
    return sorted(std::move(names));
}

std::vector<std::string> Extensions::elements() const {
    std::vector<std::string> names = engine::extension_elements();
    api::Access::unwrap(*this)->for_each_element([&](const engine::HostElement& element) {
        names.push_back(listed_name(element.module->uri(), element.local));
    });
    return sorted(std::move(names));
}

}  // namespace lathe
