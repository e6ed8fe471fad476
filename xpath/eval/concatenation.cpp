// Joining strings. A recursion that adds to its parameter would copy it on every turn, so a long local variable
// among the parts is extended where it lies.
#include <algorithm>

#include "xpath/context/sequences.hpp"
#include "xpath/eval/generator.hpp"

namespace lathe::xpath {
namespace {

struct VariablePart {
    std::size_t position;
    std::uint32_t slot;
    bool is_range;
};

class Concatenation final : public StringExpr {
public:
    Concatenation(Operands parts, std::span<const VariablePart> variables) : parts_(parts), variables_(variables) {}

    void append(const Context& context) const override { append_all(parts_, context); }
    std::string_view string(const Context& context) const override {
        for (const VariablePart& variable : variables_) {
            const Value value = variable.is_range ? context.env.ranges[static_cast<std::int32_t>(variable.slot)]
                                                  : context.env.local(variable.slot);
            if (value.has_text() && value.text().size() >= long_text) [[unlikely]]
                return around(variable.position, value.text(), context);
        }
        TextBuilder joined(context.env);
        append(context);
        return joined.finish();
    }

private:
    static void append_all(Operands parts, const Context& context) {
        for (const Expr* part : parts) part->append(context);
    }

    [[gnu::noinline]] std::string_view around(std::size_t position, std::string_view middle,
                                              const Context& context) const {
        TextBuilder others(context.env);
        append_all(parts_.first(position), context);
        const std::size_t before = others.view().size();
        append_all(parts_.subspan(position + 1), context);
        const std::string_view added = others.view();
        others.discard();
        return added.empty() ? middle : context.env.extend(added.substr(0, before), middle, added.substr(before));
    }

    Operands parts_;
    std::span<const VariablePart> variables_;
};

}  // namespace

Expr* generate_concatenation(std::span<Term* const> terms, Operands parts, Storage& storage) {
    const auto is_local = [](const Term* term) { return term->op == Op::variable && !term->variable.global; };
    const auto count = static_cast<std::size_t>(std::ranges::count_if(terms, is_local));
    auto* const variables = storage.allocate_array<VariablePart>(count);
    for (std::size_t position = 0, found = 0; position < terms.size(); ++position) {
        if (is_local(terms[position]))
            variables[found++] = {position, terms[position]->variable.slot, terms[position]->variable.is_range};
    }
    return storage.make<Concatenation>(parts, std::span(variables, count));
}

}  // namespace lathe::xpath
