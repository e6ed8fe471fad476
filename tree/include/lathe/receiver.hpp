// The one push interface for XML events, shared by tree builders, serializers and users' own consumers.
//
// Events are well nested and namespace-well-formed: every prefix in use is declared, and an element has no two
// attributes with one expanded name. Text is UTF-8, may arrive in several pieces and may stand at the top level.
// A Name given to start_element lives until the matching end_element; every other view only during its call.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace lathe {

struct Name {
    std::string_view qualified{};  ///< As written: `prefix:local`, or `local`.
    std::string_view prefix{};
    std::string_view local{};
    std::string_view uri{};
    std::uint32_t hint = 0;  ///< Lets Lathe recognise its own names without hashing. Leave it 0.
};

/// A namespace declaration. An empty prefix is the default namespace, and an empty URI undeclares it.
struct NamespaceBinding {
    std::string_view prefix{};
    std::string_view uri{};
};

struct Attribute {
    const Name* name = nullptr;
    std::string_view value{};
};

class Receiver {
public:
    Receiver() = default;
    Receiver(const Receiver&) = delete;
    Receiver& operator=(const Receiver&) = delete;
    virtual ~Receiver() = default;

    /// `namespaces` are the declarations that this element adds to those in scope.
    virtual void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                               std::span<const Attribute> attributes) = 0;
    virtual void end_element(const Name& name) = 0;
    virtual void text(std::string_view text) = 0;
    /// Text for which output escaping is disabled (XSLT 1.0 §16.4).
    virtual void unescaped_text(std::string_view characters) { text(characters); }
    virtual void comment(std::string_view text) = 0;
    virtual void processing_instruction(std::string_view target, std::string_view data) = 0;
    /// The last call, made only when the whole result was produced.
    virtual void end_document() {}
};

}  // namespace lathe
