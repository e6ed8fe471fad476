// What the code of a variable or argument reads and does, noted while it is made. That decides whether it can wait
// until it is read. Expressions are noted before they are optimised, so the answer is the same without the optimiser.
#pragma once

#include <vector>

#include "lib/runtime/on_demand.hpp"
#include "xpath/optimize/passes.hpp"

namespace lathe::engine {

struct Needs {
    // `holder` is the element that has it.
    void note_expression(const xpath::Term& term, xpath::Use use, Node holder);
    void note_instruction(Node element);
    // Adds those of a binding inside this one.
    void note_inner(const Needs& inner);

    bool is_xslt_3;
    std::uint32_t first_own_slot;
    std::vector<OnDemand::Input> inputs{};
    std::vector<std::string_view> keys{};  // XSLT 1.0: those that it asks for. Building one may have effects.
    bool has_effects = false;
    bool is_costly = false;
    bool reads_deferred = false;
    bool reads_situation = false;
    bool creates_nodes = false;
    bool has_own_slots = false;
    bool is_one_local = false;  // The latest expression is a local variable and no more.

private:
    void add(OnDemand::Input input);
    void note_use_as_nodes(const xpath::Term& term);
    void note_failures(const xpath::Term& term);
};

}  // namespace lathe::engine
