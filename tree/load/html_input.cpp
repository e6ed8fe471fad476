#include "tree/load/html_input.hpp"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "tree/html/declared_encoding.hpp"
#include "tree/html/parser.hpp"
#include "tree/html/references.hpp"
#include "tree/load/text_decoding.hpp"
#include "tree/node.hpp"
#include "tree/parse/encoding.hpp"
#include "tree/parse/scan.hpp"

namespace lathe::tree {
namespace {

constexpr std::string_view utf8 = "UTF-8";
constexpr std::string_view latin1 = "ISO-8859-1";
constexpr std::string_view windows_1252 = "windows-1252";

// The Encoding Standard: labels that browsers read as a larger encoding, or that converters do not know.
constexpr auto browser_encodings = std::to_array<std::pair<std::string_view, std::string_view>>({
    {windows_1252, "windows-1252 cp1252 x-cp1252 x-user-defined ansi_x3.4-1968 cp819 csisolatin1 ibm819 iso-ir-100"},
    {utf8, "unicode-1-1-utf-8 unicode11utf8 unicode20utf8 x-unicode20utf8 csunicode unicodefeff unicodefffe"},
    {"windows-1254", "iso-8859-9 iso8859-9 iso88599 iso_8859-9 iso-ir-148 csisolatin5 l5 latin5 x-cp1254"},
    {"windows-874", "iso-8859-11 iso8859-11 iso885911 tis-620 dos-874"},
    {"ISO-8859-8", "iso-8859-8-i iso-8859-8-e csiso88598i logical visual"},
    {"GB18030", "gb2312 gb_2312 gb_2312-80 gbk x-gbk chinese csgb2312 csiso58gb231280 iso-ir-58"},
    {"BIG5-HKSCS", "big5 cn-big5 csbig5 x-x-big5"},
    {"CP932", "shift_jis shift-jis sjis x-sjis ms932 ms_kanji csshiftjis windows-31j"},
    {"EUC-JP", "x-euc-jp"},
    {"CP949", "euc-kr cseuckr korean ks_c_5601-1987 ks_c_5601-1989 ksc5601 ksc_5601 iso-ir-149 windows-949"},
    {"macintosh", "x-mac-roman"},
});

// The converter must read the declaration as it was read to find it.
bool extends_ascii(std::string_view encoding) {
    constexpr std::string_view markup = "<meta charset=''>";
    TextBuffer text;
    return convert_to_utf8(markup, encoding, text) == Conversion::done && text.view() == markup;
}

// "" if there is none. A page whose declaration can be read as ASCII is not in UTF-16, whatever it says.
std::string_view browser_encoding(std::string_view label) {
    if (label.find_first_of("\"'") != std::string_view::npos) return {};
    const Encoding known = encoding_named(label);
    if (known == Encoding::latin1 || known == Encoding::ascii) return windows_1252;
    if (known != Encoding::other) return utf8;
    std::string_view found = label;
    for (const auto& row : browser_encodings) {
        for_each_token(row.second, [&](std::string_view name) {
            if (equal_ignoring_ascii_case(name, label)) found = row.first;
        });
    }
    return found == windows_1252 || extends_ascii(found) ? found : "";
}

// Of padded bytes.
std::size_t utf8_length(std::string_view bytes) {
    for (std::size_t at = 0;;) {
        at += best_kernels().check_text(bytes.substr(at)).valid;
        const std::string_view rest = bytes.substr(at);
        const bool is_noncharacter = rest.starts_with("\xEF\xBF\xBE") || rest.starts_with("\xEF\xBF\xBF");
        if (rest.empty() || (static_cast<unsigned char>(rest.front()) >= 0x80 && !is_noncharacter)) return at;
        at += is_noncharacter ? 3 : 1;
    }
}

// Of padded bytes.
std::size_t ascii_prefix_length(std::string_view bytes) {
    for (std::size_t at = 0; at < bytes.size(); at += block_size) {
        const std::uint32_t found = bits(load<Block>(bytes.data() + at) >= 0x80);
        if (found != 0) return at + first_bit(found);
    }
    return bytes.size();
}

class PageDecoder {
public:
    PageDecoder(Input& input, const ParseSettings& settings) : input_(input), settings_(settings) {}

    // Leaves valid UTF-8 in the input.
    void run() {
        const Signature signature = signature_of(html::padded(input_.bytes));
        const bool is_wide = signature.encoding != Encoding::utf8 && signature.encoding != Encoding::other &&
                             (signature.mark_length != 0 || input_.bytes.size() % 2 == 0);
        if (!settings_.encoding.empty()) {
            decode_as(settings_.encoding);
        } else if (is_wide || (signature.mark_length != 0 && !settings_.compat)) {
            decode_as(signature.name);
        } else if (settings_.compat) {
            decode_as_libxml2(signature.mark_length);
        } else {
            decode_as_declared();
        }
    }

private:
    void warn(std::string message, Location location) const {
        if (settings_.on_warning == nullptr || !*settings_.on_warning) return;
        (*settings_.on_warning)({.severity = Severity::warning,
                                 .code = ErrorCode::malformed_xml,
                                 .message = std::move(message),
                                 .location = std::move(location)});
    }

    static std::string quoted(std::string_view label) {
        TextBuffer text("\"");
        append_xml_characters(label, text);
        return std::string(text.view()) + '"';
    }

    void decode_as(std::string_view encoding) {
        input_.bytes = decode_text(input_, encoding);
        const std::string_view text = html::padded(input_.bytes);
        if (utf8_length(text) == text.size()) return;
        TextBuffer repaired;
        append_xml_characters(text, repaired);
        input_.bytes.swap(repaired);
    }

    void decode_as_windows_1252() {
        TextBuffer text;
        for (std::string_view rest = input_.bytes.view();; rest.remove_prefix(1)) {
            const std::size_t run = ascii_prefix_length(rest);
            text.append(rest.substr(0, run));
            rest.remove_prefix(run);
            if (rest.empty()) break;
            text.commit(encode_utf8(html::from_windows_1252(static_cast<unsigned char>(rest.front())), text.spare(4)));
        }
        input_.bytes.swap(text);
    }

    void decode_as_declared() {
        const std::string_view bytes = input_.bytes.view();
        for (std::size_t at = 0; (at = bytes.find('\0', at)) != std::string_view::npos;) input_.bytes[at] = '\1';
        std::string label;
        std::string declared;
        int tries_left = 16;  // Each may open a converter.
        html::offer_declared_encodings(bytes, [&](std::string_view offered) {
            declared = browser_encoding(label = offered);
            return !declared.empty() || --tries_left == 0;
        });
        if (declared == windows_1252) {
            if (ascii_prefix_length(bytes) != bytes.size()) decode_as_windows_1252();
            return;
        }
        if (!declared.empty() && declared != utf8) return decode_as(declared);
        const std::string_view guess = utf8_length(bytes) == bytes.size() ? utf8 : windows_1252;
        if (!label.empty() && declared != guess) {
            warn("the page cannot be read as " + quoted(label) + ", which it declares, and is read as " +
                     std::string(guess) + "; name its encoding with --encoding",
                 {.file = input_.uri});
        }
        if (guess != utf8) decode_as_windows_1252();
    }

    // libxml2 changes its encoding as it reads, and never goes back. It starts with ASCII, or with UTF-8 after a
    // byte-order mark or `<?xml`, and goes on as a meta element says. At a byte that does not fit it takes Latin-1.
    void decode_as_libxml2(std::size_t mark_length) {
        const std::string_view bytes = input_.bytes.view().substr(mark_length);
        const bool in_utf8 = mark_length != 0 || bytes.starts_with("<?xm");
        std::size_t fitting = in_utf8 ? utf8_length(bytes) : ascii_prefix_length(bytes);
        const auto declaration = html::find_compat_declaration(bytes);
        const auto is_converted = [](std::string_view label) {
            const Encoding known = encoding_named(label);
            return known == Encoding::latin1 || known == Encoding::ascii ||
                   (known == Encoding::other && !label.empty() && extends_ascii(label));
        };
        const auto is_unicode = [&](std::string_view label) {
            return !is_converted(label) && (label.empty() || encoding_named(label) != Encoding::other);
        };

        bool is_settled = declaration && declaration->end <= fitting;
        if (is_settled) {
            if (is_converted(declaration->label)) return convert(bytes, declaration->end, declaration->label);
            if (!in_utf8 && is_unicode(declaration->label)) fitting = utf8_length(bytes);
        } else if (!in_utf8) {
            const std::string_view guess =
                html::guess_compat_label(bytes.substr(fitting, read_ahead(fitting) - fitting));
            if (is_converted(guess)) return convert(bytes, fitting, guess);
            is_settled = !guess.empty();
            if (is_settled) fitting = utf8_length(bytes);
        }
        if (fitting == bytes.size() && mark_length == 0) return;
        if (is_settled || !declaration || !is_converted(declaration->label)) return convert(bytes, fitting, latin1);
        convert(bytes, fitting, declaration->label, read_ahead(declaration->end));
    }

    // How much libxml2 has read of a file when it parses at `offset`.
    static std::size_t read_ahead(std::size_t offset) { return ((offset + 250) / 4000 + 1) * 4000; }

    // The bytes are UTF-8 before `utf8_end`, Latin-1 from there to `latin1_end`, and then in `encoding`.
    void convert(std::string_view bytes, std::size_t utf8_end, std::string_view encoding, std::size_t latin1_end = 0) {
        latin1_end = std::clamp(latin1_end, utf8_end, bytes.size());
        TextBuffer text;
        text.spare(bytes.size() + bytes.size() / 16 + scan_padding);
        text.append(bytes.substr(0, utf8_end));
        convert_to_utf8(bytes.substr(utf8_end, latin1_end - utf8_end), latin1, text);
        if (convert_to_utf8(bytes.substr(latin1_end), encoding, text) != Conversion::done) {
            warn("the bytes here are not valid " + quoted(encoding) +
                     ", and as in xsltproc the page ends at them; name its encoding with --encoding",
                 locate(Source{input_.uri, text.view()}, text.size()));
        }
        text.truncate(utf8_length(html::padded(text)));
        input_.bytes.swap(text);
    }

    Input& input_;
    const ParseSettings& settings_;
};

}  // namespace

std::unique_ptr<Document> parse_html(Input input, const ParseSettings& settings) {
    PageDecoder(input, settings).run();
    return html::parse_page(std::move(input), settings);
}

}  // namespace lathe::tree
