// What the tests of loading share: a temporary working folder, and trees and failures as text.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tree/load/loader.hpp"

namespace lathe::tree {

// A new empty folder, which is the working folder while this lives.
class Workspace {
public:
    Workspace();
    Workspace(const Workspace&) = delete;
    Workspace& operator=(const Workspace&) = delete;
    ~Workspace();

    const std::string& path() const { return path_; }
    // Both make missing folders.
    void add(const std::string& name, std::string_view content) const;
    void link(const std::string& name, const std::string& target) const;
    std::string content(const std::string& name) const;
    // The paths of all that it holds, sorted, each followed by a space.
    std::string listing() const;

private:
    std::string previous_;
    std::string path_;
};

// Sets an environment variable while it lives.
class ScopedVariable {
public:
    ScopedVariable(const char* name, const std::string& value);
    ScopedVariable(const ScopedVariable&) = delete;
    ScopedVariable& operator=(const ScopedVariable&) = delete;
    ~ScopedVariable();

private:
    const char* name_;
    std::optional<std::string> previous_;
};

// Like XML, with single quotes, an end tag for every element and no escapes.
std::string markup_of(const Document& document);

// The Error that `action` throws. It fails the test by throwing none.
Error failure_of(FunctionRef<void()> action);

}  // namespace lathe::tree
