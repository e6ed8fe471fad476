// Reads JSON (RFC 7159) as a stream of events, with the options of Functions and Operators §17.5. It does not recurse,
// and a string that needs no change is a view of the input.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "lathe/limits.hpp"
#include "tree/memory/function_ref.hpp"
#include "tree/parse/parser.hpp"
#include "xpath/json/open_keys.hpp"

namespace lathe::xpath {

// UTF-8, UTF-16 or UTF-32, for bytes that have no byte-order mark.
std::string_view encoding_of_json(std::string_view bytes);
// The text of a file, without a byte-order mark. Without `encoding` it is detected. Throws FOUT1190.
tree::TextBuffer decode_json(tree::Input input, std::string_view encoding = {});

struct JsonOptions {
    enum class Duplicates : std::uint8_t { retain, use_first, use_last, reject };
    // Is given the escape sequence of a character that XML does not allow.
    using Fallback = tree::FunctionRef<std::string_view(std::string_view)>;

    // Allows comments, a comma before a closing bracket, keys without quotation marks, leading zeros, and controls in
    // strings.
    bool liberal = false;
    bool escape = false;
    // §17.5.2: a control that XML does not allow stands for its escape sequence.
    bool takes_non_xml_controls = false;
    // The reader sees only to `reject`. The others are for whoever takes its events.
    Duplicates duplicates = Duplicates::use_first;
    const Fallback* fallback = nullptr;
    std::uint32_t max_depth = Limits().max_element_depth;
    // If it is set, errors are placed in that file. Otherwise they have no place, and say where in the text they are.
    std::optional<std::string_view> uri{};
};

enum class JsonEvent : std::uint8_t { start_object, start_array, string, number, boolean, null, end_object, end_array };

class JsonReader {
public:
    // `text` is valid UTF-8. Both outlive the reader.
    JsonReader(std::string_view text, const JsonOptions& options);

    // Throws FOJS0001 or FOJS0003. The event that leaves depth() at 0 is the last, and nothing may follow it.
    JsonEvent next();
    // How many objects and arrays are open.
    std::size_t depth() const { return closers_.size(); }

    // These last until the next event. The key is that of a value, or of the start of one, in an object.
    const std::optional<std::string_view>& key() const { return key_; }
    // A string's characters, or a number or boolean as it is written.
    std::string_view value() const { return value_; }
    // Whether such a view is of the input, and so lasts as long as that.
    bool is_in_input(std::string_view view) const {
        return view.data() != key_text_.data() && view.data() != value_text_.data();
    }

private:
    char peek() const { return at_ != end_ ? *at_ : '\0'; }
    void skip_space();
    bool skip_comment();
    bool reaches_closer();
    void read_key();
    JsonEvent read_value();
    JsonEvent open(char closer);
    JsonEvent close();
    void read_word(std::string_view word);
    void read_number();
    void read_digits();
    std::string_view read_string(tree::TextBuffer& changed);
    void append_character(char32_t c, tree::TextBuffer& out) const;

    [[noreturn]] void expect(std::string_view wanted) const;
    [[noreturn]] void fail(const char* at, std::size_t length, const std::string& message,
                           std::string_view code = "FOJS0001") const;

    std::string_view text_;
    const JsonOptions& options_;
    const char* at_;
    const char* end_;
    bool is_first_ = true;  // Nothing has been read in the innermost object or array.
    std::uint8_t events_ = 0;
    std::optional<std::string_view> key_;
    std::string_view value_;
    tree::Buffer<char> closers_;
    tree::TextBuffer key_text_;
    tree::TextBuffer value_text_;
    OpenKeys keys_;
};

}  // namespace lathe::xpath
