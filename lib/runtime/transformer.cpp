// The start and end of a run, its parameters and its global variables.
#include "lib/runtime/transformer.hpp"

#include "tree/memory/budget.hpp"

namespace lathe::engine {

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

void Transformer::transform(const tree::Document& source, tree::FunctionRef<void()> bind_parameters) {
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

void Transformer::bind_parameter(std::string_view uri, std::string_view local, Value value) {
    const std::uint32_t* const slot = program.global_slots.find(program.names->find_expanded(local, uri));
    if (slot == nullptr) {
        undeclared_parameters_.push_back({uri, local, value});
    } else if (program.globals[*slot].is_parameter) {
        globals[*slot] = value;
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

void Transformer::report_no_start_tag(const xpath::Site& site, std::string_view what) {
    const bool late = output.writer_if_any() != nullptr && output.writer_if_any()->in_element();
    recover(site,
            std::string(what) +
                (late ? " cannot be added to an element after its children" : " can be added only to an element"),
            "it is left out", late);
}

}  // namespace lathe::engine
