// A function with a name as a function item (XPath 3.1 §3.1.6).
#pragma once

#include "xpath/context/function.hpp"
#include "xpath/items/function_item.hpp"

namespace lathe::xpath {

class NamedFunction final : public FunctionCode {
public:
    // `site` is where its errors are reported, and gives its static context. It outlives this.
    NamedFunction(const Function& function, std::size_t arity, const Site& site)
        : function_(function), arity_(arity), site_(site) {}

    // It captures the focus, if it may need that.
    Value make_item(const Context& context) const;
    static bool needs_focus(const Function& function, std::size_t arity);

    std::optional<QName> name(Captured captured) const override;
    SequenceType parameter(Captured captured, std::size_t index) const override;
    SequenceType result(Captured captured) const override;
    Value call(Captured captured, std::span<Value> arguments, Environment& env) const override;

private:
    const Function& function_;
    std::size_t arity_;
    const Site& site_;
};

}  // namespace lathe::xpath
