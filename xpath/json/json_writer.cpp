#include "xpath/json/json_writer.hpp"

#include <utility>

#include "tree/serialize/markup.hpp"
#include "tree/text/characters.hpp"
#include "xpath/json/escapes.hpp"

namespace lathe::xpath {
namespace {

struct SpecialInJsonOutput {
    static auto has(auto c) { return JsonSpecial::has(c) | (c == '/'); }
};

}  // namespace

void JsonWriter::start_member() {
    if (!std::exchange(is_first_, false)) out_.append(',');
    if (depth_ != 0) break_line();
}

void JsonWriter::open(char bracket) {
    out_.append(bracket);
    ++depth_;
    is_first_ = true;
}

void JsonWriter::close(char bracket) {
    --depth_;
    if (!std::exchange(is_first_, false)) break_line();
    out_.append(bracket);
}

void JsonWriter::break_line() {
    if (indents_) tree::write_line_break(out_, 2 * depth_);
}

void JsonWriter::write_escaped(std::string_view text) {
    const auto write_run = [&](std::string_view run) {
        tree::write_specially<SpecialInJsonOutput>(out_, run, [&](char32_t c, std::string_view written) {
            c < 0x80 || is_control(c) ? out_.append(json_escape(c)) : out_.append(written);
        });
    };
    out_.split_by_encoding(text, write_run, [&](char32_t lacking) { out_.append(json_escape(lacking)); });
}

}  // namespace lathe::xpath
