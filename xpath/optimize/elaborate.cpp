// Resolving at the level of XPath 3.1. Besides binding names, it chooses the typed form of each operator, gives each
// range variable a slot, and makes every implicit conversion a term of its own, which a rewrite may then drop.
#include <algorithm>
#include <array>
#include <vector>

#include "tree/diagnose/suggestion.hpp"
#include "xpath/functions/library.hpp"
#include "xpath/items/arithmetic.hpp"
#include "xpath/optimize/passes.hpp"
#include "xpath/syntax/types.hpp"

namespace lathe::xpath {
namespace {

constexpr SequenceType no_focus = SequenceType::empty();

// The range variables of the whole expression, or of one inline function.
struct Frame {
    struct Entry {
        QName name;
        Variable variable;
        std::size_t loops;  // How many loops were around its declaration.
    };

    Frame* outer = nullptr;
    std::vector<Entry> visible{};
    std::vector<Entry> captured{};
    std::vector<Term*> captures{};  // What `captured` is in the outer frame.
    std::uint32_t slots = 0;
    std::size_t loops = 0;
};

std::string written_prefix(const Term& name) { return name.prefix.empty() ? "" : std::string(name.prefix) + ":"; }

std::string similar_function(const Term& call) {
    tree::Suggestion suggestion(call.local);
    std::string_view prefix;
    for_each_library_name([&](const QName& name) {
        if (name.uri == call.uri) suggestion.consider(name.local);
        if (name.local == call.local && prefix.empty()) prefix = conventional_prefix(name.uri);
    });
    if (!prefix.empty()) return "; did you mean " + std::string(prefix) + ":" + std::string(call.local) + "()?";
    return suggestion.text(written_prefix(call), "()");
}

class Elaborator {
public:
    Elaborator(const StaticContext& context, tree::Arena& arena)
        : context_(context), arena_(arena), focus_(context.focus) {}

    void run(Term& term) {
        Frame frame;
        frame_ = &frame;
        elaborate(term);
        if (frame.slots == 0) return;
        term = wrapped(Op::scope, *arena_.make<Term>(term));
        term.variable.slot = frame.slots;
    }

private:
    void elaborate(Term& term) {
        try {
            choose(term);
        } catch (const StaticError& error) {
            fail(term, error);
        }
        finish(term);
    }

    void fail(Term& term, const StaticError& error) {
        term.op = Op::failure;
        term.operands = {};
        term.offset = error.place->offset;
        term.length = error.place->length;
        term.message = arena_.copy(error.message);
        term.value = Value::of_string(error.w3c_code);
        term.failure = Failure::other;
        if (error.w3c_code == "XPST0081") term.failure = Failure::prefix;
        if (error.w3c_code == "XPST0017") term.failure = Failure::function;
        if (error.w3c_code == "XPST0008" && error.place == &term) term.failure = Failure::variable;
    }

    static Term& finish(Term& term) {
        for (const Term* operand : term.operands) term.depth = std::max(term.depth, operand->depth + 1);
        infer(term);
        return term;
    }

    Term& made(Op op, std::initializer_list<Term*> operands, const Term& place) {
        Term& term = *arena_.make<Term>(Term{.op = op, .offset = place.offset, .length = place.length});
        term.operands = arena_.copy_array(std::span(operands.begin(), operands.size()));
        return term;
    }
    Term& wrapped(Op op, Term& operand) { return finish(made(op, {&operand}, operand)); }
    Term* type_term(const SequenceType& type) { return arena_.make<Term>(Term{.op = Op::type, .static_type = type}); }

    Term* as_nodes(Term& operand, NodesFor purpose) {
        if (operand.type == Type::nodes) return &operand;
        Term& term = wrapped(Op::to_nodes, operand);
        term.detail = static_cast<std::uint8_t>(purpose);
        return &term;
    }

    void choose(Term& term) {
        if (term.binds()) return bind(term);
        if (term.op == Op::inline_function) return inline_function(term);
        const bool starts_path = term.op == Op::step && term.origin().op == Op::context && term.origin().length == 0;
        elaborate_operands(term);
        if (term.is_comparison()) return retype(term, Op::general_comparison, term.op);
        switch (term.op) {
        case Op::variable: return variable(term);
        case Op::call: return call(term);
        case Op::function_reference: term.function = &function_named_by(term, term.variable.slot); break;
        case Op::context:
            if (!focus_.is_one(kinds::nodes)) term.op = Op::context_item;
            term.static_type = {focus_.kinds != 0 ? focus_.kinds : kinds::items, occurs::one};
            break;
        case Op::root: term.detail = focus_.is_one(kinds::nodes) ? 1 : 2; break;
        case Op::step:
            term.operands[0] = as_nodes(term.origin(), starts_path ? NodesFor::step_from_context : NodesFor::step);
            mark_doubtful_truth(term.predicates());
            return node_test(term);
        case Op::filter:
            term.op = term[0].type == Type::nodes ? Op::filter : Op::filter_items;
            return mark_doubtful_truth(term.predicates());
        case Op::all_of:
        case Op::any_of: return mark_doubtful_truth(term.operands);
        case Op::union_of:
        case Op::intersect:
        case Op::except:
            for (Term*& operand : term.operands) operand = as_nodes(*operand, NodesFor::operand);
            break;
        case Op::add: return retype(term, Op::arithmetic, Arithmetic::add);
        case Op::subtract: return retype(term, Op::arithmetic, Arithmetic::subtract);
        case Op::multiply: return retype(term, Op::arithmetic, Arithmetic::multiply);
        case Op::divide: return retype(term, Op::arithmetic, Arithmetic::divide);
        case Op::modulo: return retype(term, Op::arithmetic, Arithmetic::modulo);
        case Op::arithmetic: return retype(term, Op::arithmetic, term.detail);
        case Op::sign: return retype(term, Op::sign, term.detail);
        case Op::instance_of:
        case Op::treat: return resolve_type(*term.declared, context_, arena_);
        case Op::cast:
        case Op::castable: return resolve_cast_target(*term.declared, context_);
        default: break;
        }
    }

    // Only nodes and single values of some kinds are sure to be true or false. For others that is a check, which keeps
    // rewrites from evaluating them where they would not have been.
    void mark_doubtful_truth(std::span<Term*> conditions) {
        for (Term*& condition : conditions) {
            if (!has_truth(condition->static_type)) condition = &wrapped(Op::doubtful, *condition);
        }
    }

    // §3.5: in the compatibility mode, an operand of arithmetic is made a double unless it is a date or a duration.
    void retype(Term& term, Op op, auto detail) {
        term.op = op;
        term.detail = static_cast<std::uint8_t>(detail);
        if (context_.level != Level::backwards || op == Op::general_comparison) return;
        constexpr SequenceType operand_type{only(Kind::double_) | kinds::durations | kinds::moments, occurs::one};
        for (Term*& operand : term.operands) operand = &converted(*operand, operand_type, Conversion::backwards);
    }

    void elaborate_operands(Term& term) {
        const SequenceType outer = focus_;
        for (std::size_t index = 0; index < term.operands.size(); ++index) {
            if (index == 1 && term.gives_focus_to(1)) {
                const bool on_nodes = term.op == Op::step || term.op == Op::path;
                focus_ = {on_nodes ? kinds::nodes : term[0].static_type.kinds, occurs::one};
            }
            elaborate(term[index]);
        }
        focus_ = outer;
    }

    // A test that XPath 1.0 has too becomes that, which compares tags.
    void node_test(Term& step) {
        const Kind principal = step.axis == Axis::attribute
                                   ? Kind::attribute
                                   : (step.axis == Axis::namespace_nodes ? Kind::namespace_node : Kind::element);
        if (step.prefix == "*") {
            step.test = NodeTest::kind;
            step.declared =
                type_term({only(principal), occurs::one, arena_.make<TypeDetails>(TypeDetails{.local = step.local})});
            return;
        }
        if (step.test != NodeTest::kind)
            return resolve_name(
                step, context_,
                principal == Kind::element && step.test == NodeTest::name ? context_.default_namespace() : "");
        resolve_type(*step.declared, context_, arena_);
        const SequenceType& type = step.declared->static_type;
        const bool is_named = type.details != nullptr;
        if (is_named && (!type.details->local || type.details->annotations != kinds::items)) return;
        if (type.kinds == kinds::nodes) step.test = NodeTest::node;
        if (type.kinds == only(Kind::text)) step.test = NodeTest::text;
        if (type.kinds == only(Kind::comment)) step.test = NodeTest::comment;
        if (type.kinds == only(principal)) step.test = is_named ? NodeTest::name : NodeTest::any_name;
        if (type.kinds == only(Kind::processing_instruction))
            step.test = is_named ? NodeTest::named_instruction : NodeTest::instruction;
        step.local = is_named ? *type.details->local : "*";
        step.uri = is_named ? type.details->uri.value_or("") : "";
        step.has_uri = !step.uri.empty();
    }

    // Variables.

    void declare(Term& name, Type type, const SequenceType& sequence_type) {
        name.variable = {.is_range = true, .slot = frame_->slots++, .type = type, .sequence_type = sequence_type};
        frame_->visible.push_back({{name.uri, name.local}, name.variable, frame_->loops});
    }

    void bind(Term& term) {
        resolve_name(term, context_, {});
        elaborate(term[0]);
        const bool loops = term.op != Op::let;
        frame_->loops += loops ? 1 : 0;
        const SequenceType& given = term[0].static_type;
        declare(term, loops ? Type::unknown : term[0].type,
                loops && given.kinds != 0 ? given.occurring(occurs::one) : given);
        elaborate(term[1]);
        frame_->visible.pop_back();
        frame_->loops -= loops ? 1 : 0;
    }

    // A function's captured values lie below its own slots, the first of them nearest.
    std::optional<Variable> find_in(Frame* frame, const Term& reference) {
        if (frame == nullptr) return context_.find_variable(reference.uri, reference.local);
        const QName name{reference.uri, reference.local};
        const auto used_here = [&](Variable variable, std::size_t loops) {
            variable.outside_loop = variable.outside_loop || frame->loops > loops;
            return variable;
        };
        for (const auto* entries : {&frame->visible, &frame->captured}) {
            const auto found = std::ranges::find(entries->rbegin(), entries->rend(), name, &Frame::Entry::name);
            if (found != entries->rend()) return used_here(found->variable, found->loops);
        }
        std::optional<Variable> variable = find_in(frame->outer, reference);
        if (!variable) return std::nullopt;
        if (frame->outer != nullptr && (!variable->global || context_.captures_globals)) {
            Term& capture = *frame->captures.emplace_back(arena_.make<Term>(reference));
            capture.variable = *variable;
            finish(capture);
            variable = {.is_range = true,
                        .slot = ~static_cast<std::uint32_t>(frame->captured.size()),
                        .type = variable->type,
                        .constant = variable->constant,
                        .sequence_type = variable->sequence_type};
            frame->captured.push_back({name, *variable, 0});
        }
        return used_here(*variable, 0);
    }

    std::string similar_variable(const Term& reference) const {
        tree::Suggestion suggestion(reference.local);
        for (const Frame* frame = frame_; frame != nullptr; frame = frame->outer) {
            for (const Frame::Entry& entry : frame->visible) {
                if (entry.name.uri == reference.uri) suggestion.consider(entry.name.local);
            }
        }
        return suggestion.text("$" + written_prefix(reference), "");
    }

    void variable(Term& term) {
        resolve_name(term, context_, {});
        const std::optional<Variable> found = find_in(frame_, term);
        if (!found)
            throw StaticError{"XPST0008",
                              "variable $" + written_name(term) + " is not defined" + similar_variable(term), &term};
        term.variable = *found;
    }

    // Functions.

    SequenceType declared_type(Term* declared) {
        if (declared == nullptr) return {};
        resolve_type(*declared, context_, arena_);
        return declared->static_type;
    }

    void inline_function(Term& term) {
        const std::span<Term*> parameters = term.operands.first(term.operands.size() - 1);
        std::vector<SequenceType> signature;
        for (Term*& parameter : parameters) {
            resolve_name(*parameter, context_, {});
            const auto same_name = [&](const Term* other) {
                return other->local == parameter->local && other->uri == parameter->uri;
            };
            if (std::any_of(parameters.data(), &parameter, same_name))
                throw StaticError{"XQST0039", "the function has two parameters named $" + written_name(*parameter),
                                  parameter};
            signature.push_back(declared_type(parameter->declared));
        }
        signature.push_back(declared_type(term.declared));

        Frame frame{frame_};
        frame_ = &frame;
        for (std::size_t index = 0; index < parameters.size(); ++index)
            declare(*parameters[index], Type::unknown, signature[index]);
        const SequenceType outer_focus = std::exchange(focus_, no_focus);
        elaborate(*term.operands.back());
        focus_ = outer_focus;
        frame_ = frame.outer;

        Term& body = converted(*term.operands.back(), signature.back(), Conversion::standard);
        body.message = "the function's result";
        frame.captures.insert(frame.captures.begin(), &body);
        term.operands = arena_.copy_array(frame.captures);
        term.variable.slot = frame.slots;
        term.declared = type_term({kinds::functions, occurs::one,
                                   arena_.make<TypeDetails>(TypeDetails{.parts = arena_.copy_array(signature)})});
    }

    Term& converted(Term& operand, const SequenceType& type, Conversion conversion) {
        Term& term = made(Op::convert, {&operand}, operand);
        term.declared = type_term(type);
        term.detail = static_cast<std::uint8_t>(conversion);
        return finish(term);
    }

    const Function& function_named_by(Term& term, std::size_t arity) {
        resolve_name(term, context_, functions_namespace);
        const QName name{term.uri, term.local};
        if (const Function* function = find_function(context_, name, arity)) return *function;
        std::vector<const Function*> namesakes;
        for_each_library_function(name, [&](const Function& function) { namesakes.push_back(&function); });
        if (const Function* extension = context_.find_function(term.uri, term.local)) namesakes.push_back(extension);
        throw StaticError{"XPST0017",
                          namesakes.empty()
                              ? "function " + written_name(term) + "() is not defined" + similar_function(term)
                              : wrong_arity(term, namesakes, arity),
                          &term};
    }

    Term& standard_call(std::string_view local, std::initializer_list<Term*> arguments, const Term& place) {
        Term& term = made(Op::call, arguments, place);
        term.local = local;
        elaborate(term);
        return term;
    }

    void add_default_argument(Term& term) {
        const Signature& signature = *term.function->signature;
        if (signature.last_argument == Signature::Default::none || term.operands.size() == signature.parameters.size())
            return;
        Term* argument = &made(Op::context, {}, term);
        if (signature.last_argument == Signature::Default::context_string) {
            argument = &standard_call("string", {argument}, term);
        } else {
            elaborate(*argument);
        }
        std::vector<Term*> arguments(term.operands.begin(), term.operands.end());
        arguments.push_back(argument);
        term.operands = arena_.copy_array(arguments);
    }

    // A function of XPath 1.0's kind gets the values that it would get there.
    Term* extension_argument(Term& argument, char parameter) {
        switch (parameter) {
        case 'b':
        case 'q': return &argument;
        case 'N': return as_nodes(argument, NodesFor::operand);
        case 's': return &converted(argument, {kinds::strings, occurs::one}, Conversion::backwards);
        case 'n': return &converted(argument, SequenceType::one(Kind::double_), Conversion::backwards);
        default: return &converted(argument, {}, Conversion::to_xpath_1);
        }
    }

    // f(1, ?) is f#2(1, ?).
    void apply_partially(Term& term) {
        Term& reference = *arena_.make<Term>(term);
        reference.op = Op::function_reference;
        reference.variable.slot = static_cast<std::uint32_t>(term.operands.size());
        reference.operands = {};
        std::vector<Term*> operands{&finish(reference)};
        operands.insert(operands.end(), term.operands.begin(), term.operands.end());
        term.op = Op::dynamic_call;
        term.operands = arena_.copy_array(operands);
    }

    void call(Term& term) {
        const Function& function = function_named_by(term, term.operands.size());
        term.function = &function;
        if (std::ranges::count(term.operands, Op::placeholder, &Term::op) != 0) return apply_partially(term);
        if (term.uri == schema_namespace) {
            term.op = Op::cast;
            term.declared = type_term(function.signature->result);
            return;
        }
        const std::string_view name = arena_.copy(written_name(term) + "()");
        if (term.uri == functions_namespace) {
            term.prefix = term.uri = {};
            term.has_uri = false;
        }
        term.detail = focus_.occurs == occurs::one ? 1 : 0;
        if (function.signature != nullptr) add_default_argument(term);
        const Conversion conversion = context_.level == Level::backwards ? Conversion::backwards : Conversion::standard;
        for (std::size_t index = 0; index < term.operands.size(); ++index) {
            Term*& argument = term.operands[index];
            argument = function.signature != nullptr
                           ? &converted(*argument, function.signature->parameter(index), conversion)
                           : extension_argument(*argument, function.parameter(index));
            if (argument->op != Op::convert) continue;
            argument->message = name;
            argument->variable.slot = static_cast<std::uint32_t>(index + 1);
        }
    }

    const StaticContext& context_;
    tree::Arena& arena_;
    SequenceType focus_;
    Frame* frame_ = nullptr;
};

}  // namespace

void elaborate(Term& term, const StaticContext& context, tree::Arena& arena) { Elaborator(context, arena).run(term); }

}  // namespace lathe::xpath
