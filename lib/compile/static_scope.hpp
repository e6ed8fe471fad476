// The static variables of one package, and the evaluation of static expressions (XSLT 3.0 §9.6, §9.7).
//
// They are evaluated in an environment of their own, whose trees have the program's names. A variable's value may hold
// those trees and functions, so the program keeps the environment, and no longer changes it once it is compiled.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lib/compile/problems.hpp"
#include "lib/runtime/program.hpp"

namespace lathe::engine {

// An attribute's value once shadow attributes have had their effect.
struct StaticText {
    Node attribute;  // Where it is written; null if it is absent.
    std::string_view text{};
    std::string_view default_namespace{};

    explicit operator bool() const { return static_cast<bool>(attribute); }
};

struct StaticDeclaration {
    Node element;
    Name name;
    StaticText select;
    StaticText as;
    bool is_required;
};

// Its functions throw an Error that has a place.
class StaticScope {
public:
    StaticScope(Program& program, const CompileSettings& settings, const tree::LoadSettings& load)
        : program_(program), settings_(settings), load_(load) {}
    StaticScope(const StaticScope&) = delete;
    StaticScope& operator=(const StaticScope&) = delete;
    ~StaticScope();

    // Around the declarations of one import precedence, and those that they import.
    void enter_level() { open_levels_.push_back(++levels_); }
    void leave_level() { open_levels_.pop_back(); }

    bool test(const StaticText& expression);
    std::string expand(const StaticText& value_template);
    // Evaluates it and brings it into scope.
    Value declare(const StaticDeclaration& declaration);

    // What the values refer to.
    std::shared_ptr<const void> owner() const { return run_; }

private:
    class Names;
    class Run;
    struct Variable {
        Node element;
        std::uint32_t slot;
        std::uint32_t level;
        bool is_supplied;
    };
    enum class Form : std::uint8_t { value, test, value_template };

    Run& run();
    Value evaluate(const StaticText& source, Form form, const Parameter* parameter = nullptr);
    const Parameter* parameter_for(const Name& name) const;
    Value supplied_value(const Parameter& parameter);
    std::optional<xpath::SequenceType> type_of(const StaticText& as);
    Value initial_value(const StaticDeclaration& declaration, const Parameter* supplied);

    Program& program_;
    const CompileSettings& settings_;
    const tree::LoadSettings& load_;
    std::shared_ptr<Run> run_;
    std::map<NameId, Variable> variables_;
    std::vector<Value> values_;
    std::vector<std::uint32_t> open_levels_;
    std::uint32_t levels_ = 0;
};

}  // namespace lathe::engine
