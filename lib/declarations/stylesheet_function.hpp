// What the parts of xsl:function share: its declaration, its effects, its result and the cache of its results.
#pragma once

#include "lib/compile/generator.hpp"

namespace lathe::engine {

// stylesheet_function.cpp. The call's data is a UserFunction.
Invocation evaluate_function_arguments(const xpath::Call& call);
Value run_function(const Invocation& invocation, Transformer& run);
Value call_stylesheet_function(const xpath::Call& call);

// function_cache.cpp.
Value call_remembering(const xpath::Call& call);

// function_effects.cpp. The first is for declaring, and the others stand around the checking of its content.
void expect_effects(UserFunction& function, Program& program);
void begin_noting_effects(Checker& checker, const CheckedElement& checked);
void end_noting_effects(Checker& checker, const CheckedElement& checked);

// function_result.cpp. `content` is what follows the parameters.
const Instruction* generate_function_body(Generator& generator, Node function, std::span<const Child> content);
// For an xsl:sequence with a select attribute that nothing follows in its xsl:function.
const Instruction* generate_last_items(Generator& generator, Node element);

}  // namespace lathe::engine
