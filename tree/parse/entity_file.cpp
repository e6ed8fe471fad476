#include "tree/parse/entity_file.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "tree/parse/encoding.hpp"
#include "tree/parse/scan.hpp"
#include "tree/parse/wording.hpp"

namespace lathe::tree {
namespace {

static_assert(scan_padding <= input_padding);

int unit_size(Encoding encoding) {
    if (encoding == Encoding::utf16be || encoding == Encoding::utf16le) return 2;
    return encoding == Encoding::utf32be || encoding == Encoding::utf32le ? 4 : 1;
}

// U+FFFE and U+FFFF are UTF-8, but not XML.
bool is_noncharacter(const char* at) { return starts_with(at, "\xEF\xBF\xBE") || starts_with(at, "\xEF\xBF\xBF"); }

class Decoder {
public:
    Decoder(EntityFile& file, FileRole role, const ParseSettings& settings)
        : file_(file), role_(role), settings_(settings) {}

    void run() {
        const Signature signature = signature_of(file_.storage.view());
        adopt(signature.mark_length);
        const std::string_view forced = role_ != FileRole::entity ? settings_.encoding : std::string_view();
        if (signature.mark_length != 0 || unit_size(signature.encoding) > 1) {
            decode_signed(signature, forced.empty());
        } else if (!forced.empty()) {
            convert(forced);
            read_declaration();
        } else if (signature.encoding == Encoding::other) {
            decode_ebcdic(signature.name);
        } else {
            decode_as_declared();
        }
        check();
    }

private:
    Location place(std::size_t offset, std::size_t length = 1) const {
        return locate({file_.uri, file_.text}, offset, length);
    }
    Location place_of_encoding() const {
        return place(static_cast<std::size_t>(declared_.data() - file_.text.data()), declared_.size());
    }

    void warn(Diagnostic warning) const {
        warning.severity = Severity::warning;
        if (settings_.on_warning != nullptr && *settings_.on_warning) (*settings_.on_warning)(warning);
    }

    // Takes the storage from `begin` on as the text, and pads it.
    void adopt(std::size_t begin) {
        std::memset(file_.storage.spare(scan_padding), 0, scan_padding);
        file_.text = file_.storage.view().substr(begin);
    }

    void read_declaration() {
        if (!starts_with(file_.text.data(), "<?xml")) return;
        const XmlDeclaration declaration = parse_xml_declaration({file_.uri, file_.text}, role_);
        file_.body_offset = declaration.length;
        file_.is_version_1_1 = declaration.version == "1.1";
        file_.standalone = declaration.standalone;
        declared_ = declaration.encoding;
    }

    void convert(std::string_view encoding) {
        const Encoding known = encoding == "UTF-8" ? Encoding::utf8 : encoding_named(encoding);
        if (known == Encoding::utf8) return;
        TextBuffer converted;
        converted.spare(file_.text.size() / static_cast<std::size_t>(unit_size(known)) + file_.text.size() / 16 +
                        scan_padding);
        bool as_windows = false;
        const Conversion outcome = convert_to_utf8(file_.text, encoding, converted, &as_windows);
        if (outcome == Conversion::unknown_encoding) {
            throw Error(ErrorCode::malformed_xml,
                        join({"unknown encoding \"", encoding,
                              "\"; use a registered name such as UTF-8, ISO-8859-1, windows-1252 or Shift_JIS"}),
                        declared_.empty() ? Location{.file = file_.uri} : place_of_encoding());
        }
        if (as_windows) {
            warn({.code = ErrorCode::malformed_xml,
                  .message = join({"the file has bytes that ", encoding,
                                   " lacks, so it is read as Windows' variant of that encoding"}),
                  .location = declared_.empty() ? Location{.file = file_.uri} : place_of_encoding()});
        }
        file_.storage.swap(converted);
        adopt(0);
        if (outcome == Conversion::invalid_bytes) {
            throw Error(ErrorCode::malformed_xml,
                        join({"the bytes here are not valid ", encoding,
                              "; declare the encoding that the file was saved in, or name it with --encoding"}),
                        place(file_.text.size()));
        }
    }

    // XML 1.0 §4.3.3: it is an error for a file to be in another encoding than it declares.
    void decode_signed(const Signature& signature, bool check_declaration) {
        convert(signature.name);
        read_declaration();
        if (declared_.empty() || !check_declaration) return;
        const Encoding declared = encoding_named(declared_);
        const int size = unit_size(signature.encoding);
        if (size == 1 ? declared == Encoding::utf8 : unit_size(declared) == size) return;
        Diagnostic mismatch{.code = ErrorCode::malformed_xml,
                            .message = join({"the file is saved as ", signature.name, " but declares ", declared_,
                                             "; correct the declaration"}),
                            .location = place_of_encoding()};
        if (!settings_.compat) {
            mismatch.message += " (--compat tolerates this)";
            throw Error(std::move(mismatch));
        }
        warn(std::move(mismatch));
    }

    // The declaration reads the same in every EBCDIC code page.
    void decode_ebcdic(std::string_view any_code_page) {
        TextBuffer original(file_.text);
        convert(any_code_page);
        read_declaration();
        if (declared_.empty()) return;
        const std::string code_page(std::exchange(declared_, {}));
        file_.storage.swap(original);
        adopt(0);
        convert(code_page);
        read_declaration();
    }

    void decode_as_declared() {
        read_declaration();
        if (declared_.empty() || declared_ == "UTF-8") return;
        const Encoding declared = encoding_named(declared_);
        if (declared == Encoding::utf8) return;
        TextBuffer start;
        if (unit_size(declared) > 1 ||
            (declared == Encoding::other &&
             convert_to_utf8("<?xml", declared_, start) != Conversion::unknown_encoding && start.view() != "<?xml")) {
            throw Error(ErrorCode::malformed_xml,
                        join({"the file declares ", declared_,
                              " but is not saved in it; correct the declaration, or use --encoding UTF-8"}),
                        place_of_encoding());
        }
        convert(declared_);
        read_declaration();
    }

    void check() {
        const TextCheck found = best_kernels().check_text(file_.text);
        const bool is_valid = found.valid == file_.text.size();
        if (is_valid && !found.has_carriage_return) return;
        normalise_line_ends();
        if (!is_valid) refuse(best_kernels().check_text(file_.text).valid);
        read_declaration();
    }

    void normalise_line_ends() {
        const auto begin = static_cast<std::size_t>(file_.text.data() - file_.storage.data());
        file_.storage.truncate(begin + tree::normalise_line_ends({file_.storage.data() + begin, file_.text.size()}));
        adopt(begin);
    }

    [[noreturn]] void refuse(std::size_t offset) const {
        if (file_.text.starts_with("\x1F\x8B") || file_.text.starts_with("PK\3\4")) {
            throw Error(ErrorCode::malformed_xml, "the file is compressed; unpack it first", {.file = file_.uri});
        }
        throw Error(ErrorCode::malformed_xml,
                    explain_bad_character(file_.text.data() + offset, !declared_.empty(), role_), place(offset));
    }

    EntityFile& file_;
    FileRole role_;
    const ParseSettings& settings_;
    std::string_view declared_;  // The encoding's name, in the text.
};

}  // namespace

std::size_t normalise_line_ends(std::span<char> text) {
    char* written = text.data();
    std::string_view rest(text.data(), text.size());
    while (!rest.empty()) {
        const std::size_t run = std::min(rest.find('\r'), rest.size());
        std::memmove(written, rest.data(), run);
        written += run;
        rest.remove_prefix(run);
        if (rest.empty()) break;
        rest.remove_prefix(1);
        if (!rest.starts_with('\n')) *written++ = '\n';
    }
    return static_cast<std::size_t>(written - text.data());
}

std::string explain_bad_character(const char* at, bool declares_encoding, FileRole role) {
    const auto byte = static_cast<unsigned char>(*at);
    if (byte == 0) return "a zero byte is not allowed in XML; if the file is UTF-16, save it with a byte-order mark";
    if (byte < 0x80 || is_noncharacter(at)) {
        return join({"character U+", hexadecimal(decode_utf8(at), 4), " is not allowed in XML 1.0; remove it"});
    }
    return join({"byte 0x", hexadecimal(byte, 2), " is not valid UTF-8, which ",
                 !declares_encoding ? "a file that declares no encoding must be" : "the file declares",
                 "; if it was saved as Windows-1252 or Latin-1, begin it with <?xml version=\"1.0\" "
                 "encoding=\"windows-1252\"?>",
                 role == FileRole::document ? " or use --encoding windows-1252" : ""});
}

EntityFile::EntityFile(Input input, FileRole role, const ParseSettings& settings)
    : uri(std::move(input.uri)), storage(std::move(input.bytes)), sets_base(!settings.compat) {
    Decoder(*this, role, settings).run();
    if (text.size() >= no_index) {
        throw Error(ErrorCode::limit_exceeded, "the file is too large: one tree holds at most 4 GiB of text; split it",
                    {.file = uri});
    }
}

}  // namespace lathe::tree
