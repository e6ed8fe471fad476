// The start and end of a run, its parameters and its global variables.
#include "lib/runtime/transformer.hpp"

#include "lib/compile/expression_context.hpp"
#include "lib/extend/transform_session.hpp"
#include "lib/runtime/functions.hpp"
#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"
#include "xpath/compile.hpp"

namespace lathe::engine {
namespace {

// A parameter's expression, which stands in no file.
class ParameterContext final : public ExpressionContext {
public:
    ParameterContext(const Program& program, std::string_view name, std::string_view text)
        : ExpressionContext(program, program.principal_element, nullptr),
          source_{"parameter " + std::string(name), text} {}
    Location locate(std::uint32_t offset, std::uint32_t length) const override {
        return tree::locate(source_, offset, length);
    }

private:
    tree::Source source_;
};

// Absent if its prefix is not declared.
std::optional<ExpandedNameView> parameter_name(const Program& program, std::string_view name) {
    if (const std::size_t close = name.find('}'); name.starts_with('{') && close != std::string_view::npos)
        return ExpandedNameView{name.substr(1, close - 1), name.substr(close + 1)};
    const auto [prefix, local] = tree::split_qname(tree::trim(name));
    const Node top = program.principal_element;
    const auto uri = prefix.empty() ? "" : top.document->namespace_uri(top.index, prefix);
    return uri ? std::optional(ExpandedNameView{*uri, local}) : std::nullopt;
}

}  // namespace

Transformer::Transformer(const Program& program, const RunSettings& settings, Receiver& result)
    : Environment(program.names.get(), program.departures),
      program(program),
      settings(settings),
      output(result_, *this),
      output_uri(settings.output_uri),
      result_(result, *this),
      depth_limit_(settings.limits.max_template_depth),
      checks_rivals_(settings.on_warning != nullptr && *settings.on_warning && !departures.tolerate_errors),
      traced_(settings.trace != nullptr),
      counts_nodes_(program.reads_size || traced_) {}

Transformer::~Transformer() = default;

void Transformer::transform(const tree::Document& source) {
    poll();
    source_root_ = {&adopt(source), 0, 0};
    globals = scratch.copy_array(program.initial_globals).data();
    const auto run_all = [&] {
        bind_parameters();
        for (const std::uint32_t slot : program.global_order) {
            if (!globals[slot].is_set()) evaluate_global(slot);
        }
        apply({program.index(program.default_mode), {}, nullptr}, {source_root_, 1, 1, *this});
    };
    try {
        tree::reporting_exhaustion([&] { stack.run(program.stack_per_call, run_all); },
                                   [&](Error& error) {
                                       if (unwound_.empty())
                                           error = Error(error.code(), error.message(), {source.uri()});
                                   });
    } catch (Error& error) {
        add_call_stack(error, current, unwound_);
        throw;
    }
}

void Transformer::bind_parameters() {
    for (const Parameter& parameter : settings.parameters) {
        // An expression is evaluated even if nothing takes it, so that a mistake in it is reported.
        const Value value = parameter_value(parameter);
        const auto name = parameter_name(program, parameter.name);
        if (!name) continue;
        const std::uint32_t* const slot =
            program.global_slots.find(program.names->find_expanded(name->local, name->uri));
        if (slot == nullptr) {
            undeclared_parameters_.push_back({name->uri, name->local, value});
        } else if (program.globals[*slot].is_parameter) {
            globals[*slot] = value;
        }
    }
}

Value Transformer::undeclared_parameter(std::string_view uri, std::string_view local) const {
    const auto found =
        std::find_if(undeclared_parameters_.rbegin(), undeclared_parameters_.rend(),
                     [&](const UndeclaredParameter& known) { return known.local == local && known.uri == uri; });
    return found != undeclared_parameters_.rend() ? found->value : Value();
}

Value Transformer::parameter_value(const Parameter& parameter) {
    if (const auto* text = std::get_if<std::string>(&parameter.value)) return Value::of_string(*text);
    if (const auto* number = std::get_if<double>(&parameter.value)) return Value::of_number(*number);
    if (const auto* truth = std::get_if<bool>(&parameter.value)) return Value::of_boolean(*truth);
    if (const auto* nodes = std::get_if<std::vector<Node>>(&parameter.value)) {
        xpath::NodeSetBuilder adopted(*this);
        for (const Node node : *nodes) {
            if (const Node same = adopt(node)) adopted.add(same);
        }
        return Value::of_nodes(adopted.sort_and_finish());
    }
    const std::string& text = std::get<Parameter::Expression>(parameter.value).text;
    const auto& names = *caches().storage.own<ParameterContext>(program, parameter.name, text);
    const Mark before = mark();
    Value value;
    stack.run(xpath::stack_needed(text) + program.stack_per_call, [&] {
        tree::Arena terms;
        const xpath::Term& term = xpath::analyze(text, names, terms);
        xpath::require_resolved(term, names);
        current = source_root_;
        value = xpath::generate(term, names, caches().storage)->value({source_root_, 1, 1, *this});
    });
    return rewind_to_lasting(before, value);
}

Value Transformer::evaluate_global(std::uint32_t slot) {
    if (!stack.has_room(program.stack_per_call)) {
        stack.run(program.stack_per_call + tree::StackGuard::room_for(0), [&] { evaluate_global(slot); });
        return globals[slot];
    }
    const Global& global = program.globals[slot];
    poll();
    globals_in_progress_.resize(program.globals.size());
    if (globals_in_progress_[slot]) {
        throw Error(ErrorCode::evaluation,
                    "the value of $" + std::string((*program.names)[global.name].local) + " depends on itself",
                    tree::locate(global.routine.declaration.element));
    }
    globals_in_progress_[slot] = true;
    const Body& body = this->body(global.routine);
    const Mark before = mark();
    Value* const outer_frame = std::exchange(frame, new_frame(body));
    const Node outer_node = std::exchange(current, source_root_);
    const Rule* const outer_rule = std::exchange(current_rule, nullptr);
    try {
        globals[slot] = rewind_to_lasting(before, body.value->value({source_root_, 1, 1, *this}));
    } catch (const std::exception&) {
        unwound_.push_back({&global.routine, nullptr});
        throw;
    }
    frame = outer_frame;
    current = outer_node;
    current_rule = outer_rule;
    return globals[slot];
}

void Transformer::warn(const xpath::Site& site, std::string_view message) {
    if (settings.on_warning == nullptr || !*settings.on_warning) return;
    if (std::exchange(caches().get<bool>(&site.offset), true)) return;
    (*settings.on_warning)({Severity::warning, ErrorCode::evaluation, std::string(message), site.location()});
}

void Transformer::recover(const xpath::Site& site, const std::string& error, std::string_view recovery,
                          bool fatal_in_libxslt) {
    if (fatal_in_libxslt && departures.processing) site.fail(error);
    warn(site, error + "; " + std::string(recovery));
}

std::uint64_t Transformer::random_seed() const {
    return settings.random_seed ? *settings.random_seed : Environment::random_seed();
}

void Transformer::stop_if_due(const Instruction* where) const {
    tree::reporting_exhaustion([&] { poll(); },
                               [&](Error& error) {
                                   if (where != nullptr) where->site.place(error);
                               });
}

void run(const Program& program, const tree::Document& source, const RunSettings& settings, Receiver& result) {
    Transformer transformer(program, settings, result);
    std::optional<TransformSession> session;
    if (TransformSession::is_needed(program, settings)) session.emplace(transformer);
    transformer.transform(source);
    result.end_document();
}

}  // namespace lathe::engine
