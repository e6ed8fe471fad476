// xsl:message (XSLT 1.0 §13, XSLT 3.0 §23.1), xsl:assert (XSLT 3.0 §23.2) and libxslt:debug.
#include <string>

#include "lib/compile/generator.hpp"
#include "lib/runtime/copying.hpp"
#include "tree/memory/budget.hpp"
#include "tree/serialize/parameters.hpp"
#include "tree/serialize/text_sink.hpp"
#include "xpath/serialize/serialize.hpp"

namespace lathe::engine {
namespace {

constexpr auto message_attributes = std::to_array<AttributeRule>(
    {{.name = "terminate", .syntax = Syntax::choice, .choices = "yes no", .if_wrong = Compat::accepts}});

constexpr auto message_attributes_3 = std::to_array<AttributeRule>({
    {"select", Syntax::expression},
    {"terminate", Syntax::template_choice, is_optional, "yes no"},
    {"error-code", Syntax::value_template},
});
constexpr auto assert_attributes = std::to_array<AttributeRule>({
    {"test", Syntax::expression, is_required},
    {"select", Syntax::expression},
    {"error-code", Syntax::value_template},
});

struct Message final : Instruction {
    void execute(const Context& context) const override;
    const Expr* content = nullptr;
    bool terminate = false;
};

void Message::execute(const Context& context) const {
    const std::string_view text = content->string(context);
    const auto* const handler = Transformer::of(context).settings.on_message;
    const bool handled = handler != nullptr && *handler;
    if (handled) {
        tree::Budget::take_output(text.size() + 1);
        (*handler)(text);
    }
    if (terminate) {
        site.fail(handled ? "xsl:message ended the transformation"
                          : "xsl:message ended the transformation: " + std::string(text),
                  ErrorCode::terminated);
    }
}

const Instruction* generate_message(Generator& generator, Node element, bool /*tail*/) {
    auto* const fragment = generator.make<Fragment>(element);
    fragment->body = generator.body(element, false);
    auto* const result = generator.make<Message>(element);
    result->content = fragment;
    result->terminate = attribute_value(element, "terminate") == "yes";
    return result;
}

// libxslt:debug is a message that says where it stands and which local variables it can see.
const Instruction* generate_debug(Generator& generator, Node element, bool /*tail*/) {
    const Location place = tree::locate(element);
    std::string text = place.file + ":" + std::to_string(place.line) + ": variables:";
    for (const Scope* scope = generator.state.scope; scope != nullptr; scope = scope->outer) {
        if (scope->name != tree::no_name) text += " $" + std::string((*generator.program.names)[scope->name].qualified);
    }
    auto* const result = generator.make<Message>(element);
    result->content = generator.constant(Value::of_string(text), element);
    return result;
}

std::string_view serialized_for_message(Value items, std::string_view method, xpath::Environment& env) {
    tree::OutputSettings settings{.skips_encoding = true};
    tree::set_serialization_parameter(settings, "method", method);
    xpath::complete_for_string(settings);
    xpath::TextBuilder text(env);
    tree::TextSink sink(text.buffer());
    xpath::serialize(items, settings, sink);
    return text.finish();
}

// What a document cannot hold is shown as the adaptive method shows it.
Node message_document(Value items, const xpath::Site& site, Transformer& run) {
    using xpath::Kind;
    constexpr xpath::Kinds shown = only(Kind::attribute) | only(Kind::namespace_node) | xpath::kinds::functions;
    return run.output.build(Output::Root::document, site.context->base_uri(), [&] {
        for (const Value item : xpath::Items(xpath::flatten(items, run))) {
            write_items(xpath::is_in(item.kind(), shown)
                            ? Value::of_string(serialized_for_message(item, "adaptive", run))
                            : item,
                        site, run);
        }
    });
}

std::string_view text_of_message(Node document, Transformer& run) {
    const Node first = document.first_child();
    if (!first || (first.kind() == tree::NodeKind::text && !first.next_sibling())) return run.string_value(document);
    return serialized_for_message(Value::of_nodes(run.single(document)), "xml", run);
}

struct TypedMessage final : Instruction {
    void execute(const Context& context) const override;
    bool terminates(const Context& context) const;
    [[noreturn]] void end_run(Node document, std::string_view text, const Context& context) const;
    const Expr* assertion = nullptr;  // Null for xsl:message.
    const Expr* select = nullptr;
    const Instruction* body = nullptr;
    Setting terminate;
    Setting error_code;
};

bool TypedMessage::terminates(const Context& context) const {
    const std::optional<std::string_view> given = terminate.get(context);
    const std::optional<bool> answer = given ? parse_boolean(*given) : assertion != nullptr;
    if (!answer) site.raise("XTDE0030", "terminate must be 'yes' or 'no', not " + in_quotes(*given));
    return *answer;
}

void TypedMessage::end_run(Node document, std::string_view text, const Context& context) const {
    Transformer& run = Transformer::of(context);
    const Name code = expand_name(site.context->host_node(), error_code.get(context).value_or(""))
                          .value_or(Name{.prefix = "err",
                                         .local = assertion != nullptr ? "XTMM9001" : "XTMM9000",
                                         .uri = xpath::errors_namespace});
    Diagnostic diagnostic{.code = ErrorCode::terminated, .location = site.location()};
    diagnostic.message = assertion != nullptr ? "the assertion does not hold" : "xsl:message ended the transformation";
    // One that may be caught keeps its text for $err:description.
    const bool was_shown = run.settings.on_message != nullptr && *run.settings.on_message && run.open_tries == 0;
    if (!was_shown && !text.empty()) diagnostic.message.append(": ").append(text);
    if (code.uri != xpath::errors_namespace) diagnostic.w3c_code = "Q{" + std::string(code.uri) + "}";
    diagnostic.w3c_code += code.local;
    run.error_code = xpath::make_qname({code.uri, code.local, code.prefix}, run.scratch);
    run.error_value = Value::of_nodes(run.single(document));
    throw Error(std::move(diagnostic));
}

// An error in the test makes an assertion fail, and one in the content only takes the place of the message.
void TypedMessage::execute(const Context& context) const {
    Transformer& run = Transformer::of(context);
    if (assertion != nullptr && !run.settings.checks_assertions) return;
    const Transformer::Mark before = run.mark();
    bool holds = false;
    if (assertion != nullptr) run.attempt([&] { holds = assertion->boolean(context); });
    if (holds) return run.rewind(before);
    Node document;
    std::string_view text;
    const auto make = [&](Value items) {
        document = message_document(items, site, run);
        text = text_of_message(document, run);
    };
    const std::optional<Error> error = run.attempt([&] {
        make(run.output.collect([&] {
            if (select != nullptr) run.output.add(select->value(context));
            execute_if_any(body, context);
        }));
    });
    if (error)
        make(Value::of_string("this message cannot be made: " + error->message() + " (" + error->w3c_code() + ")"));
    if (assertion == nullptr || !text.empty()) run.report(text);
    if (terminates(context)) end_run(document, text, context);
    run.rewind(before);
}

const Instruction* generate_typed_message(Generator& generator, Node element, bool /*tail*/) {
    auto* const result = generator.make<TypedMessage>(element);
    if (element.name().local == "assert") {
        result->assertion = generator.expression(element, "test", xpath::Use::boolean);
    } else {
        result->terminate = generator.setting(element, "terminate");
    }
    result->select = generator.expression(element, "select", xpath::Use::value);
    result->error_code = generator.setting(element, "error-code");
    result->body = generator.body(element, false);
    return result;
}

}  // namespace

extern constexpr ElementRule xsl_message{
    .local = "message",
    .content = Content::template_,
    .attributes = message_attributes,
    .generate = generate_message,
};

extern constexpr ElementRule libxslt_debug{
    .uri = "http://xmlsoft.org/XSLT/namespace",
    .local = "debug",
    .origin = Origin::extension,
    .generate = generate_debug,
};

extern constexpr ElementRule xsl_message_3{
    .local = "message",
    .content = Content::template_,
    .attributes = message_attributes_3,
    .generate = generate_typed_message,
};

extern constexpr ElementRule xsl_assert{
    .local = "assert",
    .origin = Origin::xslt_3,
    .content = Content::template_,
    .attributes = assert_attributes,
    .generate = generate_typed_message,
};

}  // namespace lathe::engine
