// The stack of open entities, which the DTD and content parsers read through. It loads external entities, bounds
// expansion, and turns a position in any open entity into a message.
//
// A position is a pointer into padded text, and the callers keep it. A zero byte there is the end of the entity.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "tree/parse/dtd.hpp"
#include "tree/parse/entity_file.hpp"
#include "tree/parse/wording.hpp"

namespace lathe::tree {

// The text that a message points at.
struct Where {
    Where(const char* position) : at(position) {}
    Where(std::string_view text) : at(text.data()), length(text.size()) {}

    const char* at;
    std::size_t length = 1;
};

// Thrown where the text of an unfinished file ends. It is no error.
struct OutOfText {};

class Reader {
public:
    struct Frame {
        const Entity* entity;
        std::string_view text;
        std::string_view reference;  // In the text of the frame below.
        EntityFile* file;            // Of the nearest external entity, or the document.
        const char* anchor;          // For an internal entity, the reference in `file` that led to it; else null.
        std::size_t mark;            // For the caller: what was open when the entity began.
    };

    Reader(EntityFile& document, const ParseSettings& settings);
    Reader(const Reader&) = delete;
    Reader& operator=(const Reader&) = delete;
    ~Reader();

    const ParseSettings& settings() const { return settings_; }
    const EntityFile& document() const { return document_; }
    Dtd& dtd() { return dtd_; }

    // How many entities are open besides the document.
    std::size_t depth() const { return frames_.size(); }
    const Frame& top() const { return frames_.back(); }
    EntityFile& file() const { return frames_.empty() ? document_ : *top().file; }
    std::uint32_t offset_in_file(const char* at) const {
        if (!frames_.empty() && top().anchor != nullptr) at = top().anchor;
        return static_cast<std::uint32_t>(at - file().text.data());
    }

    // Opens an entity and returns its first position, or null after reporting that it cannot be read.
    const char* enter(const Entity& entity, std::string_view reference, std::size_t mark = 0);
    // Closes the innermost entity and returns the position after its reference.
    const char* leave();
    // Where an external entity is to be read from, or "" after reporting that there is no such place.
    const std::string& locate_entity(const Entity& entity, std::string_view reference);

    // The declared entity, or null.
    const Entity* find(EntityKind kind, std::string_view name);
    // The parsed general entity of a reference. Null if it is not declared and that was only worth a warning.
    const Entity* general_entity(std::string_view reference);

    void charge(std::uint64_t bytes, Where where) {
        expansion_.expanded += bytes;
        if (expansion_.expanded > settings_.limits.max_entity_expansion) [[unlikely]]
            check_expansion(where);
    }
    Expansion& expansion() { return expansion_; }

    // What reading the external subset has depended on, which decides whether it can be shared.
    struct Influences {
        bool document = false;  // An entity of the internal subset, or anything that was worth a warning.
        bool general_entities = false;
    };
    Influences& influences() { return influences_; }

    Diagnostic diagnose(Where where, Message message, ErrorCode code = ErrorCode::malformed_xml) const;
    [[noreturn, gnu::cold]] void fail(Where where, Message message, ErrorCode code = ErrorCode::malformed_xml) const;
    // For a zero byte that cuts a construct short: throws OutOfText if the rest is only still to be read.
    void suspend_if_unfinished() const {
        if (document_.is_unfinished && frames_.empty()) throw OutOfText();
    }
    // "expected ..., found ...".
    [[noreturn, gnu::cold]] void expected(const char* at, Message what) const;
    // A warning with the same words is given once.
    [[gnu::cold]] void warn(Where where, Message message, ErrorCode code = ErrorCode::malformed_xml);
    // An error that is a warning under --compat.
    [[gnu::cold]] void tolerate(Where where, Message message, ErrorCode code = ErrorCode::malformed_xml);

private:
    struct Externals;

    Externals& externals();
    EntityFile* load(const Entity& entity, std::string_view reference);
    void report_unread(const Entity& entity, std::string_view reference, ErrorCode code, std::string_view reason);
    void report_undeclared(std::string_view reference, std::string_view name);
    void check_expansion(Where where) const;

    EntityFile& document_;
    const ParseSettings& settings_;
    Dtd dtd_;
    Buffer<Frame> frames_;
    Buffer<bool> is_open_;  // By entity number.
    Expansion expansion_;
    Influences influences_;
    std::unique_ptr<Externals> externals_;
};

}  // namespace lathe::tree
