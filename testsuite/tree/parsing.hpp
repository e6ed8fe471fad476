// Parsing from strings, with external entities in memory, and a plain rendering of trees to compare against.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "tree/parse/parser.hpp"

namespace lathe::tree::testing {

// Writes events as markup without escaping. Text stands in brackets, so that its nodes can be counted.
class Transcript final : public Receiver {
public:
    void start_element(const Name& name, std::span<const NamespaceBinding> namespaces,
                       std::span<const Attribute> attributes) override {
        written += "<" + spell(name);
        for (const auto& [prefix, uri] : namespaces) written.append(" ns:").append(prefix).append("=").append(uri);
        for (const auto& [key, value] : attributes) written.append(" " + spell(*key) + "='").append(value) += "'";
        written += ">";
    }
    void end_element(const Name& /*name*/) override { written += "</>"; }
    void text(std::string_view text) override { written.append("[").append(text) += "]"; }
    void unescaped_text(std::string_view text) override { written.append("raw[").append(text) += "]"; }
    void comment(std::string_view text) override { written.append("<!--").append(text) += "-->"; }
    void processing_instruction(std::string_view target, std::string_view data) override {
        written.append("<?").append(target).append("|").append(data) += "?>";
    }

    std::string written;

private:
    static std::string spell(const Name& name) {
        return (name.uri.empty() ? "" : "{" + std::string(name.uri) + "}") + std::string(name.qualified);
    }
};

inline std::string transcript(Node node) {
    Transcript out;
    send_subtree(node, out);
    return out.written;
}

class StripAllButPre final : public SpaceRules {
public:
    bool strips(const Name& element) const override { return element.local != "pre"; }
};

struct Parsing : EntityLoader {
    Parsing() = default;
    Parsing(const Parsing&) = delete;
    Parsing& operator=(const Parsing&) = delete;
    virtual ~Parsing() = default;

    std::string locate(EntityKind /*kind*/, std::string_view /*public_id*/, std::string_view system_id,
                       std::string_view base_uri) const override {
        return std::string(base_uri.substr(0, base_uri.rfind('/') + 1)).append(system_id);
    }
    Input read(const std::string& located) const override {
        if (!files.contains(located)) throw Error(ErrorCode::cannot_read, "no file " + located);
        ++reads;
        return {located, TextBuffer(files.at(located))};
    }

    std::unique_ptr<Document> parse(std::string_view xml) { return parse_xml({"doc.xml", TextBuffer(xml)}, settings); }
    std::string tree(std::string_view xml) { return transcript({parse(xml).get(), 0}); }
    // The rendered error, or "" if there is none.
    std::string error(std::string_view xml) {
        try {
            parse(xml);
        } catch (const Error& error) {
            return error.what();
        }
        return {};
    }

    std::map<std::string, std::string> files;
    mutable int reads = 0;
    std::vector<std::string> warnings;
    WarningHandler on_warning = [this](const Diagnostic& warning) { warnings.push_back(warning.message); };
    ParseSettings settings{.entities = this, .on_warning = &on_warning};
};

inline std::string repeat(std::string_view text, std::size_t count) {
    std::string result;
    while (count-- > 0) result += text;
    return result;
}

}  // namespace lathe::tree::testing
