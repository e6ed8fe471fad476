// xsl:variable, xsl:param and xsl:with-param in XSLT 3.0 (§9).
#pragma once

#include "lib/compile/generator.hpp"

namespace lathe::engine {

// The xsl:with-param children of an instruction.
struct WithParams {
    struct Named {
        NameId name;
        const Expr* value;
        xpath::SequenceType type{};
    };

    // Both are in the scratch space. The second has the run's tunnel parameters too.
    std::span<const Argument> plain_arguments(const Context& context) const {
        return plain.empty() ? std::span<const Argument>{} : evaluate(plain, {}, context);
    }
    std::span<const Argument> tunnel_arguments(const Context& context) const {
        const std::span<const Argument> inherited = Transformer::of(context).situation.tunnel;
        return tunnel.empty() ? inherited : evaluate(tunnel, inherited, context);
    }

    std::span<const Named> plain;
    std::span<const Named> tunnel;

private:
    static std::span<const Argument> evaluate(std::span<const Named> given, std::span<const Argument> inherited,
                                              const Context& context);
};

WithParams generate_with_params(Generator& generator, std::span<const Child> content);

// Brings the xsl:param elements in `content` into scope in the first slots, and gives the code that binds them.
const Instruction* generate_template_parameters(Generator& generator, std::span<const Child> content);

// Whether a template has a name, and a parameter whose type takes as long to check as its value is. It then has one
// more slot behind those of its parameters, in which a caller may set the bits of the arguments that are sure to fit.
bool takes_proofs(Node declaration);
// Those bits.
std::int64_t proofs_of(const WithParams& given, const Routine& callee);

// §9.2.2: whether it has no default, or only one that does not fit its type.
bool is_mandatory(Node parameter, const Program& program);

}  // namespace lathe::engine
