// The parts of a Document that most documents lack. Only those who build documents include this.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "tree/document.hpp"

namespace lathe::tree {

struct Document::Extras {
    struct StoredSource {
        std::string uri;
        std::string_view text;
        TextBuffer storage;  // Empty where the text belongs to another document.
        Lazy<LineIndex> lines;
        SourceRole role;
    };
    // The nodes from `first` up to the next run come from one source.
    struct SourceRun {
        NodeIndex first;
        SourceId source;
    };
    struct UnparsedEntity {
        std::string uri;
        std::string public_id;
    };

    SourceId add_source(std::string uri, std::string_view text, TextBuffer storage = {});
    void start_run(NodeIndex first, SourceId source);

    std::vector<std::unique_ptr<StoredSource>> sources;  // From source 1 on.
    Buffer<SourceRun> runs;
    Buffer<NodeIndex> id_attributes;     // In document order.
    Buffer<NodeIndex> idref_attributes;  // The same.
    std::map<std::string, UnparsedEntity, std::less<>> unparsed_entities;
    Buffer<StreamedPiece> pieces;
    std::unique_ptr<Document> former;  // After become(), it has the input and the text of the bindings.
};

}  // namespace lathe::tree
