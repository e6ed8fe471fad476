// Makes the code of one routine from its checked elements. The program's lock is held meanwhile.
#pragma once

#include <string>
#include <vector>

#include "lib/compile/expression_context.hpp"
#include "lib/runtime/instructions.hpp"
#include "xpath/compile.hpp"

namespace lathe::engine {

class Generator {
public:
    // If `explanation` is given, a line is added to it for each instruction and optimised expression.
    Generator(const Program& program, const Declaration& declaration, std::string* explanation = nullptr);

    const Body* routine(const Routine& routine);
    // The same, with an event for each instruction that the stylesheet has.
    const Body* traced_routine(const Routine& routine);
    const xpath::PathPattern* rule(const Rule& rule);
    KeyDefinition key();

private:
    // An expression between its optimisation and its code.
    struct Analysis {
        xpath::Term* term;
        const ExpressionContext* context;

        explicit operator bool() const { return term != nullptr; }
        std::optional<std::string_view> fixed_text() const;
    };
    struct Binding {
        const Expr* value;
        xpath::Type type = xpath::Type::unknown;
        Value constant{};
    };
    // What holds inside an element, and is restored after it.
    struct State {
        Surroundings surroundings;
        const Scope* scope = nullptr;
        std::uint32_t next_slot = 0;
        std::size_t depth = 0;
        Node literal_parent;  // The literal result element that is sure to be the parent of what is written here.
    };
    class Inside;

    // generate_expressions.cpp
    const ExpressionContext* context_of(Node node);
    Analysis analyze(Node element, std::string_view attribute, xpath::Use use);
    Analysis analyze_template(Node attribute);
    Analysis finish(xpath::Term& term, const ExpressionContext* context, xpath::Use use, std::string_view label);
    const Expr* code(Analysis analysis);
    const Expr* expression(Node element, std::string_view attribute, xpath::Use use) {
        return code(analyze(element, attribute, use));
    }
    const Expr* value_template(Node element, std::string_view attribute);
    const Expr* constant(Value value, Node where);
    const xpath::Pattern* pattern(Node element, std::string_view attribute, bool* repeatable = nullptr);
    Setting setting(Node element, std::string_view attribute, std::string_view choices = {});
    Binding binding(Node element);
    bool is_text_piece(const Child& child);
    Analysis text_of(std::span<const Child> content, Node element);
    const Expr* joined_text(std::span<const Child> content, Node element);
    const Expr* text_content(Node element);
    void explain(const std::string& line);
    void explain_element(Node element);

    // generate_flow.cpp
    std::span<const Child> content(Node element);
    std::span<const Child> parts_of(Node element);
    const Instruction* sequence(std::span<const Child> content, bool tail);
    const Instruction* body(Node element, bool tail) { return sequence(content(element), tail); }
    const Instruction* join(std::span<const Instruction* const> items);
    const Instruction* instruction(Node element, bool tail) {
        return traced(bare_instruction(element, tail), element, state_.scope);
    }
    const Instruction* bare_instruction(Node element, bool tail);
    const Instruction* variable(Node element);
    const Instruction* choose(Node element, bool tail);
    Selection selection(Node element);
    const Instruction* for_each(Node element);
    const Instruction* apply_templates(Node element, bool tail);
    const Instruction* call_template(Node element, bool tail);
    const Instruction* fallback(Node element);
    Fail* fail(Node element, const std::string& message, ErrorCode code);

    // generate_output.cpp
    const Instruction* text(std::string_view text, Node where, bool unescaped);
    const Instruction* value_of(Node element);
    const Instruction* literal_element(Node element);
    void literal_namespaces(Node element, LiteralElement& result, const State& outer);
    const Name* result_name(const Name& name, bool is_attribute);
    const Name* lasting_name(const Name& name);
    const Instruction* attribute_sets(Node element, std::string_view uri);
    const Instruction* attribute_set(const AttributeSet& set);
    const Instruction* debug(Node element);
    ComputedName computed_name(Node element, bool is_attribute);
    const Instruction* output_instruction(Node element, Element kind);
    const Instruction* number(Node element);
    std::span<const OutputAttribute> output_attributes(Node element);
    const Instruction* document(Node element);
    const Instruction* result_document(Node element);

    // generate_host_calls.cpp
    const Instruction* extension_element(Node element, const HostElement& definition);
    const Instruction* traced(const Instruction* code, Node element, const Scope* scope);
    const TemplateInfo* template_info();

    template <class T>
    T* make(Node element) {
        T* const made = program_.storage.make<T>();
        made->site.context = context_of(element);
        return made;
    }

    const Program& program_;
    const Declaration& declaration_;
    std::string* explanation_;
    tree::Arena terms_;
    State state_;
    std::uint32_t frame_size_ = 0;
    bool repeated_ = true;  // False in a global variable, outside its loops.
    bool saw_function_result_ = false;
    bool traced_ = false;
};

class Generator::Inside {
public:
    Inside(Generator& generator, Node element) : outer(generator.state_), state_(generator.state_) {
        if (generator.explanation_ != nullptr) generator.explain_element(element);
        state_.surroundings = outer.surroundings.inside(element, generator.terms_);
        ++state_.depth;
    }
    Inside(const Inside&) = delete;
    Inside& operator=(const Inside&) = delete;
    ~Inside() { state_ = outer; }

    const State outer;

private:
    State& state_;
};

}  // namespace lathe::engine
