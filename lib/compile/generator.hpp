// Makes the code of one routine from its checked elements. The program's lock is held meanwhile. It has what the
// functions of the rules share: expressions, content and the slots of a frame. An attribute value template, and the
// content of a variable, are each an expression.
#pragma once

#include <string>
#include <vector>

#include "lib/compile/expression_context.hpp"
#include "lib/runtime/content.hpp"
#include "xpath/compile.hpp"

namespace lathe::engine {

struct Needs;

// An expression between its optimisation and its code.
struct Analysis {
    xpath::Term* term;
    const ExpressionContext* context;

    explicit operator bool() const { return term != nullptr; }
    std::optional<std::string_view> fixed_text() const;
};

// An attribute whose value is known when compiling unless it is a template.
struct Setting {
    std::optional<std::string_view> fixed;
    const Expr* computed = nullptr;

    std::optional<std::string_view> get(const Context& context) const {
        return computed != nullptr ? computed->string(context) : fixed;
    }
};

class Generator {
public:
    struct Binding {
        const Expr* value;
        xpath::Type type = xpath::Type::unknown;
        Value constant{};
        xpath::SequenceType sequence_type{};  // Only in XSLT 3.0, like the next.
        bool may_fail = true;
        bool may_be_deferred = false;  // `value` may give what only a slot can hold; see on_demand.hpp.
    };

    // What holds inside an element, and is restored after it.
    struct State {
        Surroundings surroundings;
        const Scope* scope = nullptr;
        std::uint32_t next_slot = 0;
        std::size_t depth = 0;
        Node literal_parent;       // The literal result element that is sure to be the parent of what is written here.
        bool writes_tree = false;  // The output is sure not to be collected here.
        xpath::SequenceType focus{xpath::kinds::items, xpath::occurs::optional};  // As StaticContext::focus.
    };

    class Inside;

    // If `explanation` is given, a line is added to it for each instruction and optimised expression.
    Generator(const Program& program, const Declaration& declaration, std::string* explanation = nullptr);

    // generate_content.cpp
    const Body* routine(const Routine& routine);
    // The body of a declaration that holds parameters and then a template.
    Body parameters_and_template(const Routine& routine, bool tail);
    // Brings a variable into scope for the rest of the sequence that is being made.
    void declare_local(Node element, NameId name, const xpath::Variable& variable, bool* is_read = nullptr);
    std::uint32_t new_slot();
    // Keeps the rest of the sequence that is being made out of every slot that has been used so far.
    void reserve_slots() { state.next_slot = frame_size_; }
    std::span<const Child> content(Node element);
    const Instruction* sequence(std::span<const Child> content, bool tail);
    const Instruction* body(Node element, bool tail) { return sequence(content(element), tail); }
    // Content that may run many times. `sets_result` tells whether it holds a func:result, whose value must outlive it.
    const Instruction* repeated_sequence(std::span<const Child> content, bool& sets_result);
    const Instruction* join(std::span<const Instruction* const> items);
    const Instruction* instruction(Node element, bool tail);
    const Instruction* instruction(const Child& child, bool tail);
    const Instruction* text(std::string_view text);
    Fail* fail(Node element, const std::string& message, ErrorCode code);

    // generate_expressions.cpp
    const ExpressionContext* context_of(Node node);
    Analysis analyze(Node element, std::string_view attribute, xpath::Use use);
    // With the expression that stands for a missing attribute.
    Analysis analyze(Node element, std::string_view attribute, xpath::Use use, std::string_view otherwise);
    Analysis analyze_template(Node attribute);
    // Optimises a resolved term. Every expression of a body passes through here.
    Analysis finish(xpath::Term& term, const ExpressionContext* context, xpath::Use use, std::string_view label);
    const Expr* code(Analysis analysis);
    const Expr* expression(Node element, std::string_view attribute, xpath::Use use) {
        return code(analyze(element, attribute, use));
    }
    const Expr* value_template(Node element, std::string_view attribute);
    const Expr* constant(Value value, Node where);
    const xpath::Pattern* pattern(Node element, std::string_view attribute);
    Setting setting(Node element, std::string_view attribute, std::string_view choices = {});
    Binding binding(Node element);
    const Expr* text_content(Node element);
    void explain(std::string_view line);
    void explain_text(std::string_view text);

    // generate_on_demand.cpp. The value of a local variable, a default or a template's argument, at either level.
    Binding binding_on_demand(Node element, std::string_view w3c_code = "XTTE0570");

    // generate_sequences.cpp, for XSLT 3.0. `content` is what counts of the element's, and `state` is that inside it.
    // The select attribute, or else the content, written in place. Null if it writes nothing.
    const Instruction* select_or_content(Node element, std::span<const Child> content, bool tail = false);
    // The same as a sequence, converted to the element's `as` if it has one, with `w3c_code` where it does not fit.
    // `is_temporary` is the output state of the content.
    Binding items(Node element, std::span<const Child> content, bool is_temporary, std::string_view w3c_code = {});
    // The value of a variable or parameter (§9.3).
    Binding typed_binding(Node element, std::string_view w3c_code = "XTTE0570");
    // `role` starts the message if the value does not fit.
    Binding converted(const Binding& given, const xpath::SequenceType& type, Node element, const std::string& role,
                      std::string_view w3c_code);
    // A new document node with the content.
    const Expr* document(Node element, std::span<const Child> content, bool is_temporary);
    // The select attribute or the content as a string (§5.7.2), with the separator attribute if there is one.
    // `separator` stands for that between the items of content.
    const Expr* simple_content(Node element, std::string_view separator);
    // Content that runs for each item of a sequence of this type, with that as its focus.
    const Instruction* for_each_of(const xpath::SequenceType& type, Node element, std::span<const Child> content);
    const Instruction* write(const Expr* items, Node element);
    // The base URI of an element, in the program's storage.
    std::string_view base_uri(Node element);

    template <class T>
    T* make(Node element) {
        T* const made = program.storage.make<T>();
        made->site.context = context_of(element);
        return made;
    }

    const Program& program;
    const Declaration& declaration;
    tree::Arena arena;
    State state;
    bool repeated = true;  // False in a global variable, outside its loops.
    bool saw_function_result = false;
    // Set for a streamed body: rewrites each resolved expression so that it can read through a stream.
    void (*streams)(xpath::Term&, const ExpressionContext&, Generator&) = nullptr;
    // Set for a traced body: puts the events around an element's code, which may be null.
    const Instruction* (*trace)(Generator&, const Instruction* code, Node element, const Scope* scope) = nullptr;

private:
    Body abstract_body();
    const Expr* text_template(const Child& text);
    bool is_text_piece(const Child& child);
    Analysis text_of(std::span<const Child> content, Node element);
    const Expr* joined_text(std::span<const Child> content, Node element);
    void explain_element(Node element);

    std::string* explanation_;
    std::uint32_t frame_size_ = 0;
    Needs* needs_ = nullptr;  // Of the innermost binding that may wait.
};

class Generator::Inside {
public:
    Inside(Generator& generator, Node element) : outer(generator.state), state_(generator.state) {
        if (generator.explanation_ != nullptr) generator.explain_element(element);
        state_.surroundings = outer.surroundings.inside(element, generator.arena);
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
