#include "tree/parse/reader.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "tree/memory/budget.hpp"
#include "tree/text/hash.hpp"

namespace lathe::tree {
namespace {

constexpr std::uint64_t free_expansion_factor = 10;
constexpr std::size_t most_entity_notes = 6;
constexpr std::size_t most_warnings = 100;

std::string describe(const Entity& entity) {
    if (entity.kind == EntityKind::dtd) return "the DTD";
    return join({"entity ", entity.kind == EntityKind::parameter_entity ? "%" : "&", entity.name, ";"});
}

bool holds(std::string_view text, const char* at) {
    return std::less_equal()(text.data(), at) && std::less_equal()(at, text.data() + text.size());
}

Location locate_in(const Source& source, Where where) {
    return locate(source, static_cast<std::size_t>(where.at - source.text.data()), where.length);
}

}  // namespace

// What only documents with external entities or warnings need.
struct Reader::Externals {
    struct Resolved {
        std::string located;
        EntityFile* file = nullptr;
        bool was_tried = false;
    };

    std::map<const Entity*, Resolved> entities;
    std::map<std::string, EntityFile> files;
    std::set<std::uint64_t> contents;
    std::set<std::string> warnings;
};

Reader::Reader(EntityFile& document, const ParseSettings& settings)
    : document_(document), settings_(settings), expansion_{.read = document.text.size()} {}

Reader::~Reader() = default;

Reader::Externals& Reader::externals() {
    if (externals_ == nullptr) externals_ = std::make_unique<Externals>();
    return *externals_;
}

const char* Reader::enter(const Entity& entity, std::string_view reference, std::size_t mark) {
    Budget::check();
    Frame frame{&entity, entity.text, reference, &file(), reference.data(), mark};
    const char* first = entity.text.data();
    if (entity.external != nullptr) {
        frame.file = load(entity, reference);
        if (frame.file == nullptr) return nullptr;
        frame.text = frame.file->text;
        frame.anchor = nullptr;
        first = frame.file->body();
    } else if (!frames_.empty() && top().anchor != nullptr) {
        frame.anchor = top().anchor;
    }
    if (entity.kind != EntityKind::dtd) {
        while (is_open_.size() <= entity.number) is_open_.push_back(false);
        if (is_open_[entity.number]) fail(reference, {describe(entity), " refers to itself"});
        is_open_[entity.number] = true;
    }
    charge(frame.text.size(), reference);
    frames_.push_back(frame);
    return first;
}

const char* Reader::leave() {
    const Frame& frame = top();
    const char* next = frame.reference.data() + frame.reference.size();
    if (frame.entity->kind != EntityKind::dtd) is_open_[frame.entity->number] = false;
    frames_.pop_back();
    return next;
}

const std::string& Reader::locate_entity(const Entity& entity, std::string_view reference) {
    const auto [slot, is_new] = externals().entities.try_emplace(&entity);
    std::string& located = slot->second.located;
    if (!is_new) return located;
    if (settings_.entities == nullptr) {
        report_unread(entity, reference, ErrorCode::access_denied, "reading external entities is not allowed");
        return located;
    }
    try {
        const ExternalIdentifier& id = *entity.external;
        located = settings_.entities->locate(entity.kind, id.public_id, id.system_id, id.base_uri);
    } catch (const Error& error) {
        report_unread(entity, reference, error.code(), error.message());
    }
    return located;
}

EntityFile* Reader::load(const Entity& entity, std::string_view reference) {
    const std::string& located = locate_entity(entity, reference);
    Externals::Resolved& resolved = externals_->entities[&entity];
    if (located.empty() || std::exchange(resolved.was_tried, true)) return resolved.file;
    auto file = externals_->files.find(located);
    if (file == externals_->files.end()) {
        Input input;
        try {
            input = settings_.entities->read(located);
        } catch (const Error& error) {
            report_unread(entity, reference, error.code(), error.message());
            return nullptr;
        }
        file = externals_->files.try_emplace(located, std::move(input), FileRole::entity, settings_).first;
        // One file has any number of names, so it is known by its content.
        if (externals_->contents.insert(hash_text(file->second.text)).second)
            expansion_.read += file->second.text.size();
    }
    if (file->second.is_version_1_1) {
        influences_.document = true;
        if (!document_.is_version_1_1) fail(reference, {describe(entity), " is XML 1.1, but the document is XML 1.0"});
    }
    return resolved.file = &file->second;
}

void Reader::report_unread(const Entity& entity, std::string_view reference, ErrorCode code, std::string_view reason) {
    const std::string message = join({describe(entity), " was not read: ", reason});
    if (code == ErrorCode::limit_exceeded) fail(reference, {message}, code);
    if (entity.kind == EntityKind::general_entity) return tolerate(reference, {message}, code);
    if (dtd_.gap.empty()) dtd_.gap = message;
    warn(reference, {message}, code);
}

const Entity* Reader::find(EntityKind kind, std::string_view name) {
    if (kind == EntityKind::general_entity) influences_.general_entities = true;
    if (const Entity* entity = dtd_.internal != nullptr ? dtd_.internal->find(kind, name) : nullptr) {
        influences_.document = true;
        return entity;
    }
    return dtd_.external != nullptr ? dtd_.external->find(kind, name) : nullptr;
}

const Entity* Reader::general_entity(std::string_view reference) {
    const std::string_view name = reference.substr(1, reference.size() - 2);
    const Entity* entity = find(EntityKind::general_entity, name);
    if (entity == nullptr) {
        report_undeclared(reference, name);
        return nullptr;
    }
    if (entity->is_unparsed) {
        fail(reference, {describe(*entity), " is unparsed; name it in an attribute of type ENTITY instead"});
    }
    const bool in_dtd_entity = !frames_.empty() && frames_[0].entity->kind != EntityKind::general_entity;
    if (entity->is_declared_externally && document_.standalone && !in_dtd_entity) {
        fail(reference, {describe(*entity), " is declared outside the document, which says standalone=\"yes\""});
    }
    return entity;
}

// XML 1.0 §4.1, "Entity Declared". Where the declaration may be in a part that was not read, going on would lose text.
void Reader::report_undeclared(std::string_view reference, std::string_view name) {
    const std::string message = join({"entity ", reference, " is not declared"});
    if (!dtd_.may_declare_externally || document_.standalone) {
        fail(reference, {message, "; ", undeclared_entity_remedy(name)});
    }
    if (!dtd_.gap.empty() && settings_.skip_unread_entities)
        return warn(reference, {message, " and is left out; ", dtd_.gap});
    if (!dtd_.gap.empty()) return tolerate(reference, {message, ", perhaps because ", dtd_.gap});
    warn(reference, {message, " and is left out; ", undeclared_entity_remedy(name)});
}

void Reader::check_expansion(Where where) const {
    const std::uint64_t limit = settings_.limits.max_entity_expansion;
    if (expansion_.expanded - limit <= free_expansion_factor * expansion_.read) return;
    fail(where,
         {"entities and attribute defaults expand to more than ", std::to_string(limit),
          " bytes beyond ten times the size of the input; if the document is trusted, use --huge"},
         ErrorCode::limit_exceeded);
}

// The place is always in a file. Notes show the replacement texts on the way there, and the references beyond it.
Diagnostic Reader::diagnose(Where where, Message message, ErrorCode code) const {
    Diagnostic diagnostic{.code = code, .message = join(message)};
    const auto text_at = [&](std::size_t level) { return level == 0 ? document_.text : frames_[level - 1].text; };
    std::size_t level = frames_.size();
    while (level > 0 && !holds(text_at(level), where.at)) --level;
    if (!holds(text_at(level), where.at)) {
        level = frames_.size();
        where = frames_.empty() ? document_.text.data() : top().text.data();
    }
    for (; level > 0 && frames_[level - 1].anchor != nullptr; where = frames_[--level].reference) {
        if (diagnostic.notes.size() == most_entity_notes) continue;
        Location inside = locate_in({{}, text_at(level)}, where);
        inside.line = inside.column = 0;
        diagnostic.notes.push_back(
            {join({"in the text of ", describe(*frames_[level - 1].entity)}), std::move(inside)});
    }
    const auto source_at = [&](std::size_t at) { return (at == 0 ? document_ : *frames_[at - 1].file).source(); };
    diagnostic.location = locate_in(source_at(level), where);
    for (; level > 0 && diagnostic.notes.size() < most_entity_notes; --level) {
        const Frame& frame = frames_[level - 1];
        if (level > 1 && frames_[level - 2].anchor != nullptr) continue;
        diagnostic.notes.push_back({join({"in ", describe(*frame.entity), ", which is used here"}),
                                    locate_in(source_at(level - 1), frame.reference)});
    }
    return diagnostic;
}

void Reader::fail(Where where, Message message, ErrorCode code) const { throw Error(diagnose(where, message, code)); }

void Reader::expected(const char* at, Message what) const {
    if (*at == 0) suspend_if_unfinished();
    const std::string end = frames_.empty() ? "the end of the file" : join({"the end of ", describe(*top().entity)});
    fail(at, {"expected ", join(what), ", found ", *at == 0 ? end : describe_character(at)});
}

void Reader::warn(Where where, Message message, ErrorCode code) {
    influences_.document = true;
    if (settings_.on_warning == nullptr || !*settings_.on_warning) return;
    std::set<std::string>& given = externals().warnings;
    if (given.size() == most_warnings || !given.insert(join(message)).second) return;
    Diagnostic diagnostic = diagnose(where, message, code);
    diagnostic.severity = Severity::warning;
    if (given.size() == most_warnings)
        diagnostic.notes.push_back({"further warnings about this document are not shown"});
    (*settings_.on_warning)(diagnostic);
}

void Reader::tolerate(Where where, Message message, ErrorCode code) {
    if (!settings_.compat) fail(where, {join(message), " (--compat tolerates this)"}, code);
    warn(where, message, code);
}

}  // namespace lathe::tree
