// Collects the static errors of a stylesheet, so that one run reports them all.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lib/engine.hpp"
#include "lib/runtime/name_map.hpp"
#include "tree/diagnose/suggestion.hpp"

namespace lathe::engine {

// What --compat makes of a static error. Unless it refuses it too, the error says so, and is an error
// only under strict settings.
enum class Compat : std::uint8_t {
    refuses,
    tolerates,  // As xsltproc does.
    accepts,    // Though xsltproc may not.
    defers,     // It fails if the transformation gets there.
};

class Problems {
public:
    // XSLT 3.0 lets no error through.
    Problems(const CompileSettings& settings, bool is_xslt_3) : settings_(settings), is_xslt_3_(is_xslt_3) {}

    // A node that is an attribute stands for its value.
    void error(tree::Node where, std::string message, std::vector<Note> notes = {});
    void error(Diagnostic diagnostic);
    // With the code that it has in XSLT 3.0. An error that is given none there has XTSE0010.
    void error(std::string_view w3c_code, tree::Node where, std::string message, std::vector<Note> notes = {});
    void report(Compat compat, std::string_view w3c_code, tree::Node where, std::string message);
    void report(Compat compat, tree::Node where, std::string message, std::vector<Note> notes = {});
    void report(Compat compat, Diagnostic diagnostic);
    void tolerated(tree::Node where, std::string message) { report(Compat::tolerates, where, std::move(message)); }
    // An error with a prescribed recovery, or a construct that will fail if it is reached. Silent under --compat.
    void warning(tree::Node where, std::string message, std::vector<Note> notes = {});
    void warning(Diagnostic diagnostic);

    bool tolerant() const { return settings_.departures.tolerate_errors; }
    bool any() const { return !errors_.empty(); }
    // One warning for the errors that were let through because the settings are not strict.
    void sum_up(const std::string& file) const;
    void throw_if_any();

private:
    const CompileSettings& settings_;
    bool is_xslt_3_;
    std::vector<Diagnostic> errors_;
    std::vector<Diagnostic> let_through_;
    std::vector<Location> warned_;
};

Location place_of(tree::Node node);

inline std::string in_quotes(std::string_view text) { return "'" + std::string(text) + "'"; }

// Follows "needs XSLT 2.0" and its like in a stylesheet that runs as XSLT 1.0.
inline constexpr std::string_view how_to_get_xslt_3 =
    "; declare version=\"3.0\" in the principal module, or give --xslt-version 3.0";
// "<what> needs XSLT <version>", with the way to get it.
std::string needs_version(const std::string& what, std::string_view version);

using tree::Suggestion;

// "there is no <what> named '<qname>'", with the name in `known` that may be meant.
template <class T>
std::string none_named(std::string_view what, std::string_view qname, const NameMap<T>& known,
                       const tree::NameTable& names) {
    Suggestion suggestion(qname);
    for (const auto& entry : known.entries()) suggestion.consider(names[entry.name].qualified);
    return "there is no " + std::string(what) + " named " + in_quotes(qname) + suggestion.text("'", "'");
}

}  // namespace lathe::engine
