// A value of XPath 3.1: any number of nodes, atomic values, maps, arrays and functions.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "lathe/document.hpp"
#include "lathe/node.hpp"

namespace lathe {

/// Immutable, cheap to copy, and readable by any number of threads. An item is a sequence of one.
/// It keeps alive what the evaluation that gave it made or read, but not the documents that this was given.
class Sequence {
public:
    enum class Kind : std::uint8_t { node, atomic, map, array, function };

    /// The empty sequence.
    Sequence();
    /// One node, or none if it is null.
    Sequence(Node node);
    /// The document's root. The sequence keeps the document alive.
    Sequence(const Document& document);

    /// An xs:string, xs:boolean, xs:integer and xs:double. `text` is copied.
    static Sequence of_string(std::string_view text);
    static Sequence of_boolean(bool truth);
    static Sequence of_integer(std::int64_t number);
    static Sequence of_double(double number);
    /// `text` cast to a type such as `xs:decimal` or `xs:date`. An xs:QName is `local` or `Q{uri}prefix:local`, where
    /// the prefix may be left out. Throws if the cast fails.
    static Sequence of_atomic(std::string_view type_name, std::string_view text);
    /// The items of `parts`, one after another. This and the next two keep alive whatever their arguments do.
    static Sequence of_items(const std::vector<Sequence>& parts);
    static Sequence of_array(const std::vector<Sequence>& members);
    /// Each key is one atomic value. Of two entries with the same key the later counts.
    static Sequence of_map(const std::vector<std::pair<Sequence, Sequence>>& entries);
    /// As fn:parse-json(): objects are maps, numbers xs:double, and `null` the empty sequence. `bytes` are copied, and
    /// are UTF-8, UTF-16 or UTF-32 unless an encoding is given. Only `uri`, `encoding` and `limits` count.
    static Sequence parse_json(std::string_view bytes, const ParseOptions& options = {});

    std::size_t size() const noexcept;
    bool empty() const noexcept { return size() == 0; }
    /// Counts from 0. Throws if there is no such item.
    Sequence operator[](std::size_t index) const;
    /// The effective boolean value. Throws if there is none.
    bool boolean() const;
    /// As fn:serialize(), but in the bytes of the encoding. Parameters have the names and values of xsl:output's
    /// attributes, such as `{{"method", "json"}, {"indent", "yes"}}`. A name in a namespace is written `Q{uri}local`.
    std::string serialize(const std::vector<std::pair<std::string, std::string>>& parameters = {}) const;

    // The rest are for one item, and throw for any other sequence or an item of the wrong kind.

    Kind kind() const;
    /// As `instance of` has it: `xs:date`, `element()`, `map(*)`.
    std::string type_name() const;
    Node node() const;
    /// As fn:string() and fn:number().
    std::string string() const;
    double number() const;
    /// A map's keys and values, in the order in which they were added.
    std::vector<std::pair<Sequence, Sequence>> entries() const;
    std::vector<Sequence> members() const;

private:
    friend struct api::Access;

    std::array<std::uint64_t, 2> value_{};
    std::shared_ptr<const void> owner_;
};

}  // namespace lathe
