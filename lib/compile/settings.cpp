// The declarations that hold settings and no code. They are read from the highest precedence down, so that the first
// to say something wins, and one of the same precedence that says otherwise is a conflict.
#include <algorithm>
#include <array>
#include <map>
#include <string>

#include "lib/compile/character_maps.hpp"
#include "lib/compile/declarations.hpp"
#include "lib/compile/output_attributes.hpp"
#include "lib/compile/stylesheet_node.hpp"
#include "tree/text/characters.hpp"

namespace lathe::engine {
namespace {

using xpath::DecimalSymbols;

constexpr auto symbol_attributes = std::to_array<std::pair<std::string_view, char32_t DecimalSymbols::*>>({
    {"decimal-separator", &DecimalSymbols::decimal_separator},
    {"grouping-separator", &DecimalSymbols::grouping_separator},
    {"percent", &DecimalSymbols::percent},
    {"per-mille", &DecimalSymbols::per_mille},
    {"zero-digit", &DecimalSymbols::zero_digit},
    {"digit", &DecimalSymbols::digit},
    {"pattern-separator", &DecimalSymbols::pattern_separator},
    {"minus-sign", &DecimalSymbols::minus_sign},
});

std::string expanded(const Name& name) {
    return (name.uri.empty() ? "" : "{" + std::string(name.uri) + "}") + std::string(name.local);
}

class SettingsReader {
public:
    SettingsReader(Program& program, Problems& problems) : program_(program), problems_(problems) {
        program_.output.compat = program_.departures.output;
    }

    void read(const Declaration& declaration) {
        const ElementRule* const rule = rule_of(declaration.element);
        switch (rule != nullptr ? rule->element : Element::stylesheet) {
        case Element::output: return read_output(declaration);
        case Element::decimal_format: return read_decimal_format(declaration);
        case Element::namespace_alias: return read_alias(declaration);
        case Element::strip_space: return read_space(declaration, true);
        case Element::preserve_space: return read_space(declaration, false);
        default: return;
        }
    }

    void finish() {
        const DecimalSymbols*& symbols = program_.decimal_formats[tree::no_name];
        if (symbols == nullptr) symbols = program_.storage.own<DecimalSymbols>();
        for (const auto& [format, users] : map_users_)
            output_format(format).character_map = merge_character_maps(users, program_);
        program_.spaces.heeds_xml_space = !program_.departures.processing;
        auto& tests = program_.spaces.tests;
        tests.insert(tests.end(), first_wins_.rbegin(), first_wins_.rend());
        std::ranges::stable_sort(tests, std::greater{}, [](const SpaceDeclarations::Test& test) {
            return std::tuple(test.precedence, test.local.has_value(), test.uri.has_value());
        });
        if (std::ranges::none_of(tests, &SpaceDeclarations::Test::strips)) tests.clear();
    }

private:
    struct Claim {
        std::uint32_t precedence;
        Node where;
        std::string value;
    };

    // libxslt takes CDATA elements and the unnamed decimal format from no imported stylesheet.
    bool is_out_of_reach(const Declaration& declaration) const {
        return program_.departures.output && declaration.module->is_imported;
    }

    // Whether `claim` is the first on `subject`.
    bool wins(const std::string& subject, Claim claim, bool recovers = true) {
        const auto [known, first] = claims_.try_emplace(subject, claim);
        if (known->second.precedence == claim.precedence && known->second.value != claim.value) {
            const std::string message = "two declarations of equal import precedence disagree on " + subject;
            const std::vector<Note> notes{{"this is the other", place_of(claim.where)}};
            recovers ? problems_.warning(known->second.where, message + "; the later is used", notes)
                     : problems_.error(known->second.where, message, notes);
        }
        return first;
    }

    void read_output(const Declaration& declaration) {
        const Node element = declaration.element;
        const bool is_later = offers_xslt2_output(element, program_.departures);
        const bool is_named = is_later && tree::find_attribute(element, "name");
        const NameId format = is_named ? intern_name(program_, element, "name") : tree::no_name;
        if (is_named && format == tree::no_name) return;
        tree::OutputSettings& settings = output_format(format);
        if (is_later) map_users_[format].push_back(element);
        tree::walk<tree::Axis::attribute>(element, tree::TagTest{}, [&](Node attribute) {
            const std::string_view name = attribute.name().qualified;
            if (name == "name" || name == "use-character-maps" || (name == "html-version" && !is_later)) return true;
            if (name == "cdata-section-elements" && is_out_of_reach(declaration)) return true;
            const bool used = name == "cdata-section-elements" || wins_output_attribute(format, declaration, attribute);
            if (used && name == "method" && !is_named) program_.output_method_attribute = attribute;
            tree::OutputSettings unused{.compat = settings.compat};
            std::string problem =
                set_output_attribute(used ? settings : unused, attribute.name(), attribute.text(), element);
            if (!problem.empty()) report_output_attribute(declaration, attribute, std::move(problem));
            return true;
        });
    }

    tree::OutputSettings& output_format(NameId name) {
        if (name == tree::no_name) return program_.output;
        tree::OutputSettings*& known = program_.output_formats[name];
        if (known == nullptr) known = program_.storage.own<tree::OutputSettings>();
        return *known;
    }

    // XSLT 1.0 §16 allows recovery from a conflict. XSLT 2.0, which brought named formats, does not.
    bool wins_output_attribute(NameId format, const Declaration& declaration, Node attribute) {
        const bool is_named = format != tree::no_name;
        const std::string owner =
            is_named ? "the output " + expanded((*program_.names)[format]) + "'s " : "the output's ";
        return wins(owner + expanded(attribute.name()),
                    {declaration.precedence, attribute, std::string(attribute.text())}, !is_named);
    }

    void report_output_attribute(const Declaration& declaration, Node attribute, std::string problem) {
        const bool is_method = attribute.name().local == "method";
        if (is_method && is_one_of(attribute.text(), "json adaptive"))
            problem = needs_version("the output method '" + std::string(attribute.text()) + "'", "3.0");
        if (declaration.module->surroundings.forwards_compatible) {
            problems_.warning(attribute, problem + "; the attribute is ignored");
        } else if (is_method && attribute.text().find(':') == std::string_view::npos) {
            problems_.tolerated(attribute, std::move(problem));
        } else {
            problems_.error(attribute, std::move(problem));
        }
    }

    // XSLT 1.0 §12.3: declarations of one format must agree, whatever their precedence.
    void read_decimal_format(const Declaration& declaration) {
        const Node element = declaration.element;
        auto* symbols = program_.storage.own<DecimalSymbols>();
        for (const auto& [attribute, member] : symbol_attributes) {
            const std::string_view value = attribute_value(element, attribute).value_or("");
            const char* first = value.data();
            if (!value.empty()) symbols->*member = tree::decode_utf8(first);
        }
        symbols->infinity = attribute_value(element, "infinity").value_or(symbols->infinity);
        symbols->not_a_number = attribute_value(element, "NaN").value_or(symbols->not_a_number);
        check_distinct(*symbols, element);
        const NameId name = intern_name(program_, element, "name");
        if (name == tree::no_name && (tree::find_attribute(element, "name") || is_out_of_reach(declaration))) return;
        const DecimalSymbols*& known = program_.decimal_formats[name];
        if (known == nullptr) {
            known = symbols;
            decimal_formats_[name] = element;
        } else if (*known != *symbols) {
            problems_.report(Compat::tolerates, element, "this decimal format is declared again with other values",
                             {{"this is the other declaration", tree::locate(decimal_formats_[name])}});
        }
    }

    // A picture could not be read if two of its special characters were the same. The minus sign is not one of them.
    void check_distinct(const DecimalSymbols& symbols, Node element) {
        for (std::size_t one = 0; one + 1 < symbol_attributes.size(); ++one) {
            for (std::size_t other = 0; other < one; ++other) {
                if (symbols.*symbol_attributes[one].second != symbols.*symbol_attributes[other].second) continue;
                problems_.tolerated(element, std::string(symbol_attributes[other].first) + " and " +
                                                 std::string(symbol_attributes[one].first) +
                                                 " must be different characters");
            }
        }
    }

    std::optional<NamespaceBinding> read_prefix(Node element, std::string_view name) {
        const Node attribute = tree::find_attribute(element, name);
        if (!attribute) return std::nullopt;
        const std::string_view written = tree::trim(attribute.text());
        const std::string_view prefix = written == "#default" ? "" : written;
        const auto uri = written.empty() ? std::nullopt : element.document->namespace_uri(element.index, prefix);
        if (uri) return NamespaceBinding{prefix, *uri};
        problems_.tolerated(attribute, "the namespace prefix '" + std::string(prefix) + "' is not declared");
        return std::nullopt;
    }

    void read_alias(const Declaration& declaration) {
        const auto from = read_prefix(declaration.element, "stylesheet-prefix");
        const auto to = read_prefix(declaration.element, "result-prefix");
        if (!from || !to) return;
        const std::string subject = "the alias of '" + std::string(from->uri) + "'";
        if (wins(subject, {declaration.precedence, declaration.element, std::string(to->uri)})) {
            program_.aliases.push_back({from->uri, *to});
        } else if (program_.departures.output && !from->uri.empty() &&
                   claims_.at(subject).precedence == declaration.precedence) {
            // libxslt keeps the first.
            std::ranges::find(program_.aliases, from->uri, &NamespaceAlias::stylesheet_uri)->result = *to;
        }
    }

    void read_space(const Declaration& declaration, bool strips) {
        const Node attribute = tree::find_attribute(declaration.element, "elements");
        tree::for_each_token(attribute ? attribute.text() : "", [&](std::string_view token) {
            const auto [prefix, local] = tree::split_qname(token);
            if (local == "*" ? token != "*" && !tree::is_ncname(prefix) : !tree::is_qname(token)) {
                return problems_.tolerated(attribute, "'" + std::string(token) + "' is not a name, '*' or 'prefix:*'");
            }
            SpaceDeclarations::Test test{.precedence = declaration.precedence, .strips = strips};
            if (local != "*") test.local = local;
            if (token != "*")
                test.uri = prefix.empty() ? "" : attribute.document->namespace_uri(declaration.element.index, prefix);
            if (token != "*" && !test.uri) {
                return problems_.tolerated(attribute,
                                           "the namespace prefix '" + std::string(prefix) + "' is not declared");
            }
            if (program_.departures.processing && token != "*") {
                // Of equal tests libxslt keeps the first, which is read last.
                first_wins_.push_back(test);
            } else if (wins("stripping white space in " + expanded({.local = local, .uri = test.uri.value_or("")}),
                            {declaration.precedence, attribute, strips ? "strip" : "preserve"})) {
                program_.spaces.tests.push_back(test);
            }
        });
    }

    Program& program_;
    Problems& problems_;
    std::map<std::string, Claim> claims_;
    std::vector<SpaceDeclarations::Test> first_wins_;
    std::map<NameId, std::vector<Node>> map_users_;  // The xsl:output elements of each format, best first.
    std::map<NameId, Node> decimal_formats_;
};

}  // namespace

bool SpaceDeclarations::strips(const Name& element) const {
    const auto best = std::ranges::find_if(tests, [&](const Test& test) {
        return (!test.local || *test.local == element.local) && (!test.uri || *test.uri == element.uri);
    });
    return best != tests.end() && best->strips;
}

void declare_settings(std::span<const Declaration> declarations, Program& program, Problems& problems) {
    SettingsReader reader(program, problems);
    std::for_each(declarations.rbegin(), declarations.rend(),
                  [&](const Declaration& declaration) { reader.read(declaration); });
    reader.finish();
}

}  // namespace lathe::engine
