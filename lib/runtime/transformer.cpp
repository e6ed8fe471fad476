// The start and end of a run, its parameters and its global variables.
#include "lib/runtime/transformer.hpp"

#include "tree/diagnose/w3c_error.hpp"
#include "tree/memory/budget.hpp"
#include "xpath/context/coercion.hpp"

namespace lathe::engine {

namespace {

std::string name_of(const Global& global) {
    return "$" + std::string(*attribute_value(global.routine.declaration.element, "name"));
}

Error placed_at(const Global& global, const Error& error) {
    Diagnostic diagnostic = error.diagnostics().front();
    diagnostic.location = tree::locate(global.routine.declaration.element);
    return Error(std::move(diagnostic));
}

}  // namespace

Transformer::Transformer(const Program& program, const RunSettings& settings, Receiver& result)
    : Environment(program.names.get(), program.departures),
      program(program),
      settings(settings),
      output(result_, *this),
      body_kind(settings.trace != nullptr ? BodyKind::traced : BodyKind::plain),
      output_uri(settings.output_uri),
      result_(result, *this),
      depth_limit_(settings.limits.max_template_depth),
      checks_rivals_(settings.on_warning != nullptr && *settings.on_warning && !departures.tolerate_errors),
      counts_nodes_(program.reads_size || settings.trace != nullptr) {
    resources = this;
    if (program.is_xslt_3) level = xpath::Level::xpath_3;
    max_function_depth = settings.limits.max_template_depth;
}

Transformer::~Transformer() = default;

void Transformer::run_all(const std::string& uri, tree::FunctionRef<void()> work) {
    globals = scratch.copy_array(program.initial_globals).data();
    try {
        tree::reporting_exhaustion([&] { stack.run(program.stack_per_call, work); },
                                   [&](Error& error) {
                                       if (unwound_.empty()) error = Error(error.code(), error.message(), {uri});
                                   });
    } catch (Error& error) {
        add_call_stack(error, current, unwound_);
        throw;
    }
}

void Transformer::transform(const tree::Document& source, tree::FunctionRef<void()> bind_parameters) {
    poll();
    source_root_ = {&adopt(source), 0, 0};
    global_item_ = Value::of_nodes({&source_root_, 1});
    run_all(source.uri(), [&] {
        may_put_off = false;
        bind_parameters();
        for (const std::uint32_t slot : program.global_order) {
            if (!globals[slot].is_set()) evaluate_global(slot);
        }
        may_put_off = true;
        apply({program.index(program.default_mode), {}, nullptr}, {source_root_, 1, 1, *this});
    });
}

// A global variable is evaluated when it is first read.
void Transformer::transform(Value global_item, const std::string& uri, tree::FunctionRef<void()> bind_parameters,
                            tree::FunctionRef<void()> work) {
    poll();
    global_item_ = global_item;
    if (global_item.is_node()) {
        source_root_ = global_item.node().root();
        document_rank(*source_root_.document);
    }
    run_all(uri, [&] {
        bind_parameters();
        for (std::size_t slot = 0; slot < program.globals.size(); ++slot) {
            const Global& global = program.globals[slot];
            if (global.is_required && !global.fails_only_if_read && !globals[slot].is_set())
                evaluate_global(static_cast<std::uint32_t>(slot));
        }
        situation.is_temporary = false;
        work();
    });
}

Context Transformer::global_focus() {
    return global_item_.is_empty() ? Context{{}, 0, 0, *this} : xpath::focus_on(global_item_, 1, 1, *this);
}

void Transformer::bind_parameter(std::string_view uri, std::string_view local, Value value) {
    const std::uint32_t* const slot = program.global_slots.find(program.names->find_expanded(local, uri));
    if (slot == nullptr) {
        undeclared_parameters_.push_back({uri, local, value});
    } else if (const Global& global = program.globals[*slot]; global.is_parameter) {
        try {
            globals[*slot] = program.is_xslt_3
                                 ? xpath::convert(value, global.sequence_type, {name_of(global), 0, "XTTE0590"}, *this)
                                 : value;
        } catch (const Error& error) {
            throw placed_at(global, error);
        }
    }
}

Value Transformer::undeclared_parameter(std::string_view uri, std::string_view local) const {
    const auto found =
        std::find_if(undeclared_parameters_.rbegin(), undeclared_parameters_.rend(),
                     [&](const UndeclaredParameter& known) { return known.local == local && known.uri == uri; });
    return found != undeclared_parameters_.rend() ? found->value : Value();
}

Value Transformer::evaluate_global(std::uint32_t slot) {
    if (!stack.has_room(program.stack_per_call)) {
        stack.run(program.stack_per_call + tree::StackGuard::room_for(0), [&] { evaluate_global(slot); });
        return globals[slot];
    }
    const Global& global = program.globals[slot];
    if (global.is_required) {
        error_reach = 0;
        throw placed_at(global, tree::w3c_error("XTDE0050", name_of(global) + " is required, but was given no value"));
    }
    poll();
    globals_in_progress_.resize(program.globals.size());
    if (globals_in_progress_[slot]) {
        const std::string message = "the value of " + name_of(global) + " depends on itself";
        throw placed_at(
            global, program.is_xslt_3 ? tree::w3c_error("XTDE0640", message) : Error(ErrorCode::evaluation, message));
    }
    globals_in_progress_[slot] = true;
    const Body& body = this->body(global.routine);
    const Mark before = mark();
    Value* const outer_frame = std::exchange(frame, new_frame(body));
    const Node outer_node = std::exchange(current, source_root_);
    const Rule* const outer_rule = std::exchange(current_rule, nullptr);
    const bool is_in_library = &program.language.owner_of(global.routine.declaration) != &program;
    const Situation outer_situation = std::exchange(situation, {});
    try {
        globals[slot] =
            rewind_to_lasting(before, body.value->value(is_in_library ? Context{{}, 0, 0, *this} : global_focus()));
    } catch (const std::exception&) {
        globals_in_progress_[slot] = false;
        error_reach = 0;
        unwound_.push_back({&global.routine, nullptr});
        throw;
    }
    situation = outer_situation;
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

void Transformer::report(std::string_view message) {
    if (settings.on_message == nullptr || !*settings.on_message) return;
    tree::Budget::take_output(message.size() + 1);
    (*settings.on_message)(message);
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

void Transformer::report_no_start_tag(const xpath::Site& site, std::string_view what) {
    const bool late = output.writer_if_any() != nullptr && output.writer_if_any()->in_element();
    recover(site,
            std::string(what) +
                (late ? " cannot be added to an element after its children" : " can be added only to an element"),
            "it is left out", late);
}

}  // namespace lathe::engine
