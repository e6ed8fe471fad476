// The attributes of stylesheet elements, and the expressions in them.
#include <algorithm>
#include <cmath>
#include <string>

#include "lib/compile/advice.hpp"
#include "lib/compile/checker.hpp"
#include "lib/compile/sound_expressions.hpp"
#include "tree/memory/budget.hpp"
#include "tree/text/characters.hpp"
#include "xpath/compile.hpp"

namespace lathe::engine {
namespace {

using xpath::Failure;
using xpath::Op;
using xpath::Term;

// #all, #current and lists of modes.
bool is_later_mode(std::string_view value) {
    bool all_names = true;
    tree::for_each_token(value, [&](std::string_view token) {
        all_names = all_names && (tree::is_qname(token) || is_one_of(token, "#all #current #default"));
    });
    return all_names && !value.empty() && !tree::is_qname(value);
}

bool is_plain_expression(const AttributeRule& rule) {
    return rule.syntax == Syntax::expression && rule.check == nullptr && !rule.forbidden.variables &&
           !rule.forbidden.current && !rule.forbidden.key;
}

}  // namespace

Checker::Checker(Program& program, Problems& problems)
    : program(program), problems(problems), sound_expressions_(std::make_unique<SoundExpressions>(program)) {}

Checker::~Checker() = default;

void Checker::check_attributes(CheckedElement& checked, const ElementRule& rule) {
    const Node element = checked.element;
    std::ptrdiff_t required = 0;
    tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
        const Name& name = attribute.name();
        if (!name.uri.empty() && rule.is_foreign_template != nullptr && rule.is_foreign_template(attribute, program))
            check_expression(attribute, Syntax::value_template);
        if (!name.uri.empty() && (name.uri != xslt_namespace || rule.uri != xslt_namespace)) return true;
        const auto found = std::ranges::find(rule.attributes, name.qualified, &AttributeRule::name);
        if (found == rule.attributes.end()) {
            if (!program.is_xslt_3 || !name.uri.empty() || !check_standard_attribute(attribute))
                check_unknown_attribute(attribute, rule);
            return true;
        }
        if (found->origin == Origin::xslt_2 && !program.is_xslt_3 &&
            !offers_xslt2_output(element, program.departures)) {
            report_later_attribute(attribute, "2.0");
            return true;
        }
        required += found->required ? 1 : 0;
        const bool is_repeatable = !program.is_xslt_3 && !checked.is_top_level && is_plain_expression(*found);
        Term* const term = is_repeatable ? &check_repeatable_expression(attribute) : check_value(attribute, *found);
        if (term == nullptr || found->syntax == Syntax::value_template) return true;
        if (name.local == "match") checked.match = term;
        if (name.local == "select") checked.select = term;
        check_restrictions(*term, attribute, found->forbidden);
        return true;
    });
    if (std::ranges::count(rule.attributes, true, &AttributeRule::required) == required) return;
    for (const AttributeRule& attribute : rule.attributes) {
        if (attribute.required && (required == 0 || !tree::find_attribute(element, attribute.name)))
            report_missing(element, attribute);
    }
}

void Checker::report_missing(Node element, const AttributeRule& rule) {
    std::string message = written(element) + " needs the attribute " + in_quotes(rule.name);
    if (rule.or_content && element.first_child()) message += needs_version("; content in its place", "2.0");
    problems.report(rule.if_missing, element, std::move(message));
}

void Checker::report_later_attribute(Node attribute, std::string_view version) {
    const std::string what = "the attribute " + in_quotes(attribute.name().qualified) + " of " +
                             std::string(attribute.parent().name().qualified);
    const std::string message = needs_version(what, version);
    Diagnostic diagnostic{.code = ErrorCode::unsupported, .message = message, .location = tree::locate(attribute)};
    if (!surroundings.forwards_compatible) return problems.report(Compat::tolerates, std::move(diagnostic));
    diagnostic.message += "; it is ignored";
    problems.warning(std::move(diagnostic));
}

void Checker::check_unknown_attribute(Node attribute, const ElementRule& rule) {
    if (problems.tolerant() || rule.uri != xslt_namespace) return;
    const Name& name = attribute.name();
    const std::string element(attribute.parent().name().qualified);
    if (const auto version = later_version_of_attribute(rule.local, name.local); version && !program.is_xslt_3)
        return report_later_attribute(attribute, *version);
    if (surroundings.forwards_compatible) return;
    Suggestion suggestion(name.qualified);
    for (const AttributeRule& known : rule.attributes) suggestion.consider(known.name);
    problems.report(Compat::tolerates,
                    {.code = ErrorCode::invalid_stylesheet,
                     .message = element + " has no attribute " + in_quotes(name.qualified) + suggestion.text("'", "'"),
                     .location = tree::locate(attribute),
                     .w3c_code = program.is_xslt_3 ? "XTSE0090" : ""});
}

void Checker::wrong_value(Node attribute, const AttributeRule& rule, std::string message, Compat compat) {
    if (program.is_xslt_3) return problems.error(rule.w3c_code, attribute, std::move(message));
    if (surroundings.forwards_compatible && !rule.required && rule.origin == Origin::xslt_1)
        return problems.warning(attribute, message + "; the attribute is ignored");
    problems.report(rule.if_wrong.value_or(compat), attribute, std::move(message));
}

Term* Checker::check_value(Node attribute, const AttributeRule& rule) {
    const std::string_view value = attribute.text();
    if (rule.check != nullptr) rule.check(*this, attribute);
    switch (rule.syntax) {
    case Syntax::string: break;
    case Syntax::expression:
    case Syntax::pattern:
    case Syntax::value_template: return &check_expression(attribute, rule.syntax);
    case Syntax::template_choice:
        if (check_expression(attribute, Syntax::value_template).op != Op::constant) break;
        if (program.is_xslt_3 && value.find('{') != std::string_view::npos) break;
        [[fallthrough]];
    case Syntax::choice: check_choice(attribute, value, rule); break;
    case Syntax::declared_name: check_declared_name(attribute, value); break;
    case Syntax::sequence_type:
    case Syntax::item_type: check_type(attribute, rule.syntax); break;
    case Syntax::qname:
    case Syntax::mode:
        if (program.is_xslt_3) {
            check_name(attribute, value, rule.w3c_code);
        } else if (std::string problem = intern_qname(attribute, tree::trim(value)); !problem.empty()) {
            if (rule.syntax == Syntax::mode && is_later_mode(tree::trim(value)))
                problem = needs_version("the mode " + in_quotes(value), "2.0");
            if (value.starts_with('$')) problem += "; leave out the '$'";
            if (value.find('{') != std::string_view::npos) problem += "; this name cannot be computed";
            const bool is_dead_mode =
                rule.syntax == Syntax::mode && is(attribute.parent(), Element::template_) && !tree::is_qname(value);
            wrong_value(attribute, rule, std::move(problem), is_dead_mode ? Compat::tolerates : Compat::refuses);
        }
        break;
    case Syntax::character:
        if (tree::count_characters(value) != 1)
            wrong_value(attribute, rule, std::string(rule.name) + " must be one character",
                        rule.required ? Compat::refuses : Compat::tolerates);
        break;
    case Syntax::number:
        if (program.is_xslt_3 ? !xpath::try_cast(Value::of_string(value), xpath::Kind::decimal, arena).is_set()
                              : std::isnan(xpath::parse_number(value, false)))
            wrong_value(attribute, rule, std::string(rule.name) + " must be a number", Compat::tolerates);
        break;
    case Syntax::prefixes:
        tree::for_each_token(value, [&](std::string_view prefix) {
            const auto uri =
                attribute.document->namespace_uri(attribute.parent().index, prefix == "#default" ? "" : prefix);
            if (uri && !uri->empty()) return;
            wrong_value(attribute, rule,
                        uri                ? "there is no default namespace here"
                        : prefix == "#all" ? needs_version("'#all'", "2.0")
                                           : "the namespace prefix " + in_quotes(prefix) + " is not declared",
                        Compat::tolerates);
        });
        break;
    }
    return nullptr;
}

void Checker::check_choice(Node attribute, std::string_view value, const AttributeRule& rule) {
    if (is_one_of(program.is_xslt_3 ? tree::trim(value) : value, rule.choices)) return;
    if (program.is_xslt_3 && rule.choices.starts_with("yes no") && parse_boolean(value)) return;
    std::string choices;
    tree::for_each_token(rule.choices, [&](std::string_view choice) {
        choices += (choices.empty() ? "" : choice.end() == rule.choices.end() ? " or " : ", ") + in_quotes(choice);
    });
    wrong_value(attribute, rule, std::string(rule.name) + " must be " + choices + ", not " + in_quotes(value),
                Compat::tolerates);
}

std::string Checker::intern_qname(Node attribute, std::string_view qname) {
    if (tree::is_ncname(qname)) {
        program.names->intern({}, qname, {});
        return {};
    }
    if (!tree::is_qname(qname)) return in_quotes(qname) + " is not a valid name";
    const auto [prefix, local] = tree::split_qname(qname);
    const auto uri = prefix.empty() ? "" : attribute.document->namespace_uri(attribute.parent().index, prefix);
    if (!uri) return "the namespace prefix " + in_quotes(prefix) + " is not declared";
    program.names->intern(prefix, local, *uri);
    return {};
}

Term& Checker::check_expression(Node attribute, std::string_view text, Syntax syntax) {
    tree::Budget::check();
    ExpressionContext context(program, attribute, scope_);
    context.is_for_checking = true;
    const Term* fault = nullptr;
    Term& term = analyze_attribute(text, syntax, context, arena, &fault);
    if (fault != nullptr) problems.report(Compat::accepts, xpath::diagnose(*fault, context));
    faults_ += fault != nullptr ? 1 : 0;
    latest_levels_ = xpath::levels_needed(attribute.text(), term);
    deepest_ = std::max(deepest_, depth_ + latest_levels_);
    if (term.has(xpath::property::reads_size)) program.reads_size = true;
    xpath::for_each_term(term, [&](const Term& part) {
        if (part.op == Op::failure) {
            ++faults_;
            report_failure(part, attribute, context, syntax);
        }
        if (on_term) on_term(part);
        if (part.op == Op::step &&
            (part.test == xpath::NodeTest::name || part.test == xpath::NodeTest::named_instruction) &&
            !part.local.empty()) {
            program.names->intern(part.prefix, part.local, part.uri);
        }
    });
    return term;
}

Term& Checker::check_repeatable_expression(Node attribute) {
    if (const auto levels = sound_expressions_->find(attribute, scope_)) {
        deepest_ = std::max(deepest_, depth_ + *levels);
        return unparsed_;
    }
    const std::size_t earlier_faults = faults_;
    Term& term = check_expression(attribute, Syntax::expression);
    if (faults_ == earlier_faults) sound_expressions_->add(attribute, term, latest_levels_);
    return term;
}

bool Checker::parses_under_compat(Node attribute, Syntax syntax, ExpressionContext context) {
    context.departures = xpath::Departures::of_libxslt();
    bool parses = true;
    xpath::for_each_term(analyze_attribute(attribute.text(), syntax, context, arena), [&](const Term& part) {
        parses = parses && (part.op != Op::failure || part.failure > Failure::too_deep);
    });
    return parses;
}

void Checker::report_failure(const Term& term, Node attribute, const ExpressionContext& context, Syntax syntax) {
    if (program.is_xslt_3) {
        if (term.w3c_code() == "XTDE1425") return;
        Diagnostic diagnostic = xpath::diagnose(term, context);
        if (diagnostic.message.find("did you mean") == std::string::npos)
            diagnostic.message += advice_on(term, attribute, scope_, program);
        return problems.error(std::move(diagnostic));
    }
    const bool is_syntax = term.failure <= Failure::too_deep;
    if (problems.tolerant() && !is_syntax) return;
    // XSLT 1.0 §14.2: an extension function that is not available is an error only to call.
    const bool is_extension = term.failure == Failure::function && !term.prefix.empty();
    const bool is_unknown = is_extension && term.message.ends_with("defined");
    if (is_unknown && !term.uri.starts_with("http://exslt.org/") && program.functions.entries().empty()) return;
    const std::string advice = advice_on(term, attribute, scope_, program);
    if (is_unknown && advice.empty()) return;
    Diagnostic diagnostic = xpath::diagnose(term, context);
    diagnostic.message += advice;
    // §2.5: so is, in forwards-compatible mode, any function and any expression that does not parse.
    const bool deferred = surroundings.forwards_compatible && !(is_syntax && syntax == Syntax::pattern) &&
                          term.failure != Failure::variable && term.failure != Failure::prefix &&
                          term.failure != Failure::too_deep;
    const bool is_later_function = term.failure == Failure::function && diagnostic.code == ErrorCode::unsupported;
    if (!is_syntax && (is_extension || deferred || is_later_function) && is_guarded(attribute, "function-available"))
        return;
    if (is_extension || deferred) {
        diagnostic.notes.push_back({"the transformation fails if it gets here"});
        return problems.warning(std::move(diagnostic));
    }
    if (const Node hidden = term.failure == Failure::variable ? binding_out_of_scope(term, attribute) : Node{}) {
        diagnostic.notes.push_back(
            {"this binding is visible only to the siblings that follow it, and inside them", tree::locate(hidden)});
    }
    const bool accepted = term.failure == Failure::syntax && parses_under_compat(attribute, syntax, context);
    problems.report(accepted ? Compat::accepts : is_syntax ? Compat::refuses : Compat::defers, std::move(diagnostic));
}

// XSLT 1.0 §5.3, §12.2 (to which an erratum adds key()) and §12.4.
void Checker::check_restrictions(const Term& term, Node attribute, Forbidden forbidden) {
    if (!forbidden.variables && !forbidden.current && !forbidden.key) return;
    if (problems.tolerant() || surroundings.forwards_compatible) return;
    xpath::for_each_term(term, [&](const Term& part) {
        std::string_view what;
        if (part.op == Op::variable && forbidden.variables) what = "a variable";
        if (part.is_core_call("current") && forbidden.current) what = "current()";
        if (part.is_core_call("key") && forbidden.key) what = "key()";
        if (what.empty()) return;
        problems.report(part.op == Op::variable ? Compat::accepts : Compat::tolerates,
                        {.code = ErrorCode::invalid_stylesheet,
                         .message = "XSLT 1.0 does not allow " + std::string(what) + " in the " +
                                    std::string(attribute.name().local) + " attribute of " +
                                    std::string(attribute.parent().name().qualified),
                         .location = tree::locate_in_value(attribute, part.offset, part.length)});
    });
}

}  // namespace lathe::engine
