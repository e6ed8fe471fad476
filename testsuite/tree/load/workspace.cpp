#include "testsuite/tree/load/workspace.hpp"

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <set>
#include <stdexcept>

namespace lathe::tree {
namespace {

namespace fs = std::filesystem;

class MarkupWriter final : public Receiver {
public:
    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override {
        add({"<", name.qualified});
        for (const auto& [prefix, uri] : namespaces)
            add({prefix.empty() ? " xmlns" : " xmlns:", prefix, "='", uri, "'"});
        for (const Attribute& attribute : attributes) add({" ", attribute.name->qualified, "='", attribute.value, "'"});
        add({">"});
    }
    void end_element(const Name& name) override { add({"</", name.qualified, ">"}); }
    void text(std::string_view text) override { add({text}); }
    void comment(std::string_view text) override { add({"<!--", text, "-->"}); }
    void processing_instruction(std::string_view target, std::string_view data) override {
        add({"<?", target, " ", data, "?>"});
    }

    std::string markup;

private:
    void add(std::initializer_list<std::string_view> parts) {
        for (const std::string_view part : parts) markup += part;
    }
};

}  // namespace

Workspace::Workspace()
    : previous_(fs::current_path()), path_(fs::canonical(fs::temp_directory_path()) / "lathe-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot make " + path_);
    fs::current_path(path_);
}

Workspace::~Workspace() {
    std::error_code ignored;
    fs::current_path(previous_, ignored);
    fs::remove_all(path_, ignored);
}

void Workspace::add(const std::string& name, std::string_view content) const {
    const fs::path file = fs::path(path_) / name;
    fs::create_directories(file.parent_path());
    std::ofstream(file, std::ios::binary) << content;
}

void Workspace::link(const std::string& name, const std::string& target) const {
    const fs::path file = fs::path(path_) / name;
    fs::create_directories(file.parent_path());
    fs::create_symlink(target, file);
}

std::string Workspace::content(const std::string& name) const {
    std::ifstream file(fs::path(path_) / name, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
}

std::string Workspace::listing() const {
    std::set<std::string> names;
    for (const auto& entry : fs::recursive_directory_iterator(path_)) {
        names.insert(entry.path().string().substr(path_.size() + 1));
    }
    std::string text;
    for (const std::string& name : names) text.append(name).append(" ");
    return text;
}

ScopedVariable::ScopedVariable(const char* name, const std::string& value) : name_(name) {
    if (const char* previous = std::getenv(name)) previous_ = previous;
    setenv(name, value.c_str(), 1);
}

ScopedVariable::~ScopedVariable() { previous_ ? setenv(name_, previous_->c_str(), 1) : unsetenv(name_); }

std::string markup_of(const Document& document) {
    MarkupWriter writer;
    send_subtree({&document, 0}, writer);
    return writer.markup;
}

Error failure_of(FunctionRef<void()> action) {
    try {
        action();
    } catch (const Error& error) {
        return error;
    }
    throw std::logic_error("no error was thrown");
}

}  // namespace lathe::tree
