// The extension elements that call the user's code.
#include <map>

#include "lib/compile/checker.hpp"
#include "lib/compile/generator.hpp"
#include "lib/extend/checked_writer.hpp"
#include "lib/extend/host_context.hpp"

namespace lathe::engine {
namespace {

struct ExtensionElement final : Instruction {
    void execute(const Context& context) const override;
    const HostElement* element = nullptr;
    const Instruction* body = nullptr;
    bool sets_result = false;  // It holds a func:result, whose value must outlive the content.
};

class ElementCall final : public HostContext<lathe::ElementContext> {
public:
    ElementCall(const ExtensionElement& instruction, const xpath::Context& context)
        : HostContext(context, instruction.site, instruction.element->module),
          instruction_(instruction),
          run_(Transformer::of(context)),
          writer_(run_.output, run_) {}

    void run() {
        call([&] {
            (*instruction_.element->body)(*this);
            require_sound_run();
            writer_.finish();
        });
    }

    std::optional<std::string> attribute(std::string_view local, std::string_view uri) override {
        const Node source = tree::find_attribute(instruction_.site.context->host_node(), local, uri);
        if (!source) return std::nullopt;
        std::string_view text;
        reenter(xpath::stack_needed(source.text()), [&] { text = value_template(source).string(focus()); });
        return std::string(text);
    }

    lathe::Writer& output() override { return writer_; }

    void write_content() override {
        reenter(run_.program.stack_per_call, [&] {
            const Transformer::Mark before = run_.mark();
            run_content();
            if (!instruction_.sets_result) run_.rewind(before);
        });
    }

    lathe::Node evaluate_content() override {
        Node root;
        reenter(run_.program.stack_per_call,
                [&] { root = run_.fragment_root(run_.output.capture([&] { run_content(); })); });
        return api::Access::wrap(root);
    }

private:
    void run_content() {
        // The user's code may loop here for as long as it likes.
        run_.check_for_stop(&instruction_);
        if (instruction_.body != nullptr) instruction_.body->execute(focus());
    }

    // Only the element knows which of its attributes are templates, so each is compiled when a run first asks.
    const Expr& value_template(Node source) {
        const Expr*& code =
            run_.caches().get<std::map<tree::NodeIndex, const Expr*>>(&instruction_.element)[source.index];
        if (code == nullptr) {
            xpath::Storage& storage = run_.caches().storage;
            const Scope* const scope = static_cast<const ExpressionContext*>(instruction_.site.context)->scope();
            const auto& names = *storage.make<ExpressionContext>(run_.program, source, scope);
            tree::Arena terms;
            xpath::Term& term = analyze_value_template(source.text(), names, terms);
            xpath::require_resolved(term, names);
            code =
                xpath::make_executable(xpath::optimize(term, xpath::Use::string, true, names, terms), names, storage);
        }
        return *code;
    }

    const ExtensionElement& instruction_;
    Transformer& run_;
    CheckedWriter writer_;
};

void ExtensionElement::execute(const Context& context) const { ElementCall(*this, context).run(); }

void check_registered_element(Checker& checker, const CheckedElement& checked) {
    checker.program.reads_size = true;
    checker.check_template(checker.content(checked.element));
}

// The element may run its content any number of times, and inside elements of its own.
const Instruction* generate_registered_element(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<ExtensionElement>(element);
    result->element = generator.program.extensions->find_element(element.name().uri, element.name().local);
    result->body = generator.repeated_sequence(generator.content(element), result->sets_result);
    return result;
}

}  // namespace

constexpr ElementRule registered_element{
    .check = check_registered_element,
    .generate = generate_registered_element,
    .makes = ElementRule::Makes::children,
};

}  // namespace lathe::engine
