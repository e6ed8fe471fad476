// Collects the static errors of a stylesheet, so that one run reports them all.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lib/engine.hpp"

namespace lathe::engine {

class Problems {
public:
    explicit Problems(const CompileSettings& settings) : settings_(settings) {}

    // A node that is an attribute stands for its value.
    void error(tree::Node where, std::string message, std::vector<Note> notes = {});
    void error(Diagnostic diagnostic);
    // An error that libxslt passes over, and so Departures::tolerate_errors does.
    void tolerated(tree::Node where, std::string message, std::vector<Note> notes = {});
    void tolerated(Diagnostic diagnostic);
    // An error with a prescribed recovery, or a construct that will fail if it is reached. Silent under --compat.
    void warning(tree::Node where, std::string message, std::vector<Note> notes = {});
    void warning(Diagnostic diagnostic);

    bool tolerant() const { return settings_.departures.tolerate_errors; }
    bool any() const { return !errors_.empty(); }
    void throw_if_any();

private:
    const CompileSettings& settings_;
    std::vector<Diagnostic> errors_;
    std::vector<Location> warned_;
};

Location place_of(tree::Node node);

// Finds the known name that a wrong one is most likely a slip for.
class Suggestion {
public:
    explicit Suggestion(std::string_view wrong) : wrong_(wrong) {}
    void consider(std::string_view candidate);
    // "; did you mean <before><name><after>?", or nothing.
    std::string text(std::string_view before, std::string_view after) const;

private:
    std::string_view wrong_;
    std::string best_;
    std::size_t distance_ = 0;
};

}  // namespace lathe::engine
