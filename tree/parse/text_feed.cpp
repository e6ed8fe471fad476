#include "tree/parse/text_feed.hpp"

#include <algorithm>
#include <cstring>

#include "tree/memory/budget.hpp"
#include "tree/parse/encoding.hpp"
#include "tree/parse/scan.hpp"
#include "tree/parse/wording.hpp"
#include "tree/text/converter.hpp"

namespace lathe::tree {
namespace {

std::string_view opening_in(Encoding encoding) {
    using namespace std::string_view_literals;
    switch (encoding) {
    case Encoding::utf16be: return "\0<"sv;
    case Encoding::utf16le: return "<\0"sv;
    case Encoding::utf32be: return "\0\0\0<"sv;
    case Encoding::utf32le: return "<\0\0\0"sv;
    default: return "<";
    }
}

// Others have states or combine characters, or mean something else if any byte of the file calls for Windows' variant.
bool is_converted_bytewise(std::string_view label) {
    const std::string key = label_key(label);
    if (key.starts_with("windows125") || key.starts_with("cp125")) return !key.ends_with('5') && !key.ends_with('8');
    return (key.starts_with("iso8859") || key.starts_with("koi8")) && open_windows_decoder(label) == nullptr;
}

}  // namespace

std::optional<std::size_t> TextFeed::last_opening(std::string_view bytes, std::size_t from) const {
    const std::size_t unit = opening_.size();
    for (std::size_t end = bytes.size() - bytes.size() % unit; end > std::max(from, unit); end -= unit) {
        if (bytes[end - unit] == opening_[0] && bytes.substr(end - unit, unit) == opening_) return end - unit;
    }
    return std::nullopt;
}

Input TextFeed::first_part(std::size_t size) {
    constexpr std::size_t longest_signature = 4;
    const Signature signature = signature_of(input_.peek(longest_signature));
    opening_ = opening_in(signature.encoding);
    const bool is_signed = signature.mark_length != 0 || signature.encoding != Encoding::utf8;
    encoding_ = is_signed ? signature.name : "";
    const std::string_view bytes = input_.peek(size);
    has_ended_ = bytes.size() < size;
    first_size_ = has_ended_ ? bytes.size() : last_opening(bytes, 0).value_or(0);
    return {input_.uri, TextBuffer(bytes.substr(0, first_size_))};
}

bool TextFeed::learn_encoding(const EntityFile& file, const ParseSettings& settings) {
    const std::string_view declared =
        file.body_offset != 0 ? parse_xml_declaration(file.source(), FileRole::document).encoding : "";
    declares_encoding_ = !declared.empty();
    if (encoding_.empty()) encoding_ = !settings.encoding.empty() ? settings.encoding : declared;
    const Encoding known = encoding_.empty() ? Encoding::utf8 : encoding_named(encoding_);
    if (known == Encoding::utf8) encoding_.clear();
    return opening_in(known) == opening_ && (known != Encoding::other || is_converted_bytewise(encoding_));
}

std::string_view TextFeed::next_part(std::size_t size) {
    const std::size_t left = bytes_.size() - given_;
    if (left != 0) std::memmove(bytes_.data(), bytes_.data() + given_, left);
    bytes_.truncate(left);
    std::optional<std::size_t> end;
    while (!end) {
        Budget::check();
        const std::size_t searched = bytes_.size();
        if (searched >= no_index - size)
            throw Error(ErrorCode::limit_exceeded, "one text or tag is larger than 4 GiB", {.file = input_.uri});
        const std::size_t count = input_.read({bytes_.spare(size + input_padding), size});
        bytes_.commit(count);
        has_ended_ = count < size;
        end = has_ended_ ? bytes_.size() : last_opening(bytes_.view(), searched);
    }
    given_ = *end;
    return decode({bytes_.data(), given_});
}

std::string_view TextFeed::decode(std::span<char> bytes) {
    if (!encoding_.empty()) {
        converted_.clear();
        if (convert_to_utf8({bytes.data(), bytes.size()}, encoding_, converted_) != Conversion::done) {
            fault_ = join({"the bytes here are not valid ", encoding_,
                           "; declare the encoding that the file was saved in, or name it with --encoding"});
        }
        converted_.spare(input_padding);
        bytes = {converted_.data(), converted_.size()};
    }
    // The check wants zeros after the text, where the start of the next part lies.
    std::array<char, scan_padding> following{};
    std::swap_ranges(following.begin(), following.end(), bytes.end());
    const TextCheck found = best_kernels().check_text({bytes.data(), bytes.size()});
    const bool is_valid = found.valid == bytes.size();
    if (!is_valid) fault_ = explain_bad_character(&bytes[found.valid], declares_encoding_, FileRole::document);
    std::ranges::copy(following, bytes.end());
    return {bytes.data(),
            is_valid && !found.has_carriage_return ? bytes.size() : normalise_line_ends(bytes.first(found.valid))};
}

}  // namespace lathe::tree
