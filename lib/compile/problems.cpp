#include "lib/compile/problems.hpp"

#include <algorithm>
#include <tuple>

#include "lib/runtime/program.hpp"

namespace lathe::engine {
namespace {

constexpr std::size_t most_errors = 200;

auto position(const Location& location) { return std::tie(location.file, location.line, location.column); }

Diagnostic make(Node where, std::string message, std::vector<Note> notes) {
    const bool later = message.find(how_to_get_xslt_3) != std::string::npos;
    return {Severity::error, later ? ErrorCode::unsupported : ErrorCode::invalid_stylesheet, std::move(message),
            place_of(where), std::move(notes)};
}

// A module that is included twice is checked twice.
void add_once(std::vector<Diagnostic>& list, Diagnostic diagnostic) {
    const auto same = [&](const Diagnostic& known) {
        return position(known.location) == position(diagnostic.location) && known.message == diagnostic.message;
    };
    if (list.size() < most_errors && std::ranges::none_of(list, same)) list.push_back(std::move(diagnostic));
}

}  // namespace

Location place_of(Node node) {
    if (node.kind() != tree::NodeKind::attribute || node.text().empty()) return tree::locate(node);
    return tree::locate_in_value(node, 0, node.text().size());
}

std::string needs_version(const std::string& what, std::string_view version) {
    return what + " needs XSLT " + std::string(version) + std::string(how_to_get_xslt_3);
}

void Problems::error(std::string_view w3c_code, Node where, std::string message, std::vector<Note> notes) {
    Diagnostic diagnostic = make(where, std::move(message), std::move(notes));
    if (is_xslt_3_) diagnostic.w3c_code = w3c_code;
    error(std::move(diagnostic));
}

void Problems::report(Compat compat, std::string_view w3c_code, Node where, std::string message) {
    is_xslt_3_ ? error(w3c_code, where, std::move(message)) : report(compat, where, std::move(message));
}

void Problems::error(Node where, std::string message, std::vector<Note> notes) {
    error(make(where, std::move(message), std::move(notes)));
}

void Problems::error(Diagnostic diagnostic) {
    if (is_xslt_3_ && diagnostic.w3c_code.empty() && diagnostic.code == ErrorCode::invalid_stylesheet)
        diagnostic.w3c_code = "XTSE0010";
    add_once(errors_, std::move(diagnostic));
    if (errors_.size() == most_errors) throw_if_any();
}

void Problems::report(Compat compat, Node where, std::string message, std::vector<Note> notes) {
    if (compat == Compat::refuses || !tolerant()) report(compat, make(where, std::move(message), std::move(notes)));
}

void Problems::report(Compat compat, Diagnostic diagnostic) {
    if (compat != Compat::refuses && !is_xslt_3_) {
        if (tolerant()) return;
        if (!settings_.strict) return add_once(let_through_, std::move(diagnostic));
        diagnostic.notes.push_back({compat == Compat::tolerates ? "xsltproc tolerates this, and so does --compat"
                                    : compat == Compat::accepts ? "--compat tolerates this"
                                                                : "--compat reports this only if it is reached"});
    }
    error(std::move(diagnostic));
}

void Problems::warning(Node where, std::string message, std::vector<Note> notes) {
    if (!tolerant()) warning(make(where, std::move(message), std::move(notes)));
}

void Problems::warning(Diagnostic diagnostic) {
    if (tolerant() || settings_.on_warning == nullptr || !*settings_.on_warning || warned_.size() == most_errors)
        return;
    if (std::ranges::any_of(warned_,
                            [&](const Location& known) { return position(known) == position(diagnostic.location); }))
        return;
    warned_.push_back(diagnostic.location);
    diagnostic.severity = Severity::warning;
    (*settings_.on_warning)(diagnostic);
}

void Problems::sum_up(const std::string& file) const {
    if (let_through_.empty() || settings_.on_warning == nullptr || !*settings_.on_warning) return;
    const Diagnostic& first =
        *std::ranges::min_element(let_through_, {}, [](const Diagnostic& error) { return position(error.location); });
    const std::size_t count = let_through_.size();
    const std::string how_many =
        count == 1 ? "an error" : (count == most_errors ? "at least " : "") + std::to_string(count) + " errors";
    Location place{first.location.file, first.location.line, first.location.column};
    (*settings_.on_warning)({Severity::warning,
                             ErrorCode::invalid_stylesheet,
                             "the stylesheet has " + how_many + " that need not stop a run; --check " +
                                 (count == 1 ? "shows it" : "lists them"),
                             {file},
                             {{first.message, std::move(place)}}});
}

void Problems::throw_if_any() {
    if (errors_.empty()) return;
    std::ranges::stable_sort(errors_, {}, [](const Diagnostic& error) { return position(error.location); });
    throw Error(std::move(errors_));
}

}  // namespace lathe::engine
