// Writes JSON's punctuation, indentation and strings, for fn:xml-to-json and the json output method.
#pragma once

#include <cstddef>
#include <string_view>

#include "tree/serialize/output_buffer.hpp"

namespace lathe::xpath {

class JsonWriter {
public:
    JsonWriter(tree::OutputBuffer& out, bool indents) : out_(out), indents_(indents) {}

    // Comes before each key, and before each value that has none.
    void start_member();
    void end_key() { out_.append(indents_ ? ": " : ":"); }
    void open(char bracket);
    void close(char bracket);
    // Characters of a string, without its quotation marks. What the encoding lacks is escaped too.
    void write_escaped(std::string_view text);

private:
    void break_line();

    tree::OutputBuffer& out_;
    bool indents_;
    bool is_first_ = true;
    std::size_t depth_ = 0;
};

}  // namespace lathe::xpath
