#include "xpath/text/pictures/numbering_sequence.hpp"

#include <array>

#include "tree/text/characters.hpp"
#include "xpath/text/pictures/digits.hpp"

namespace lathe::xpath {
namespace {

using Symbols = std::u32string_view;
using tree::TextBuffer;

// a, b, ... z, aa, ab, ...
void append_alphabetic(std::uint64_t number, Symbols letters, TextBuffer& out) {
    if (number > letters.size()) append_alphabetic((number - 1) / letters.size(), letters, out);  // At most 19 deep.
    append_character(letters[(number - 1) % letters.size()], out);
}

// The symbols stand for 1, 5, 10, 50, 100, 500 and 1000.
void append_roman(std::uint64_t number, Symbols symbols, TextBuffer& out) {
    static constexpr std::array<std::string_view, 10> shapes{"",  "0",  "00",  "000",  "01",
                                                             "1", "10", "100", "1000", "02"};
    for (; number >= 1000; number -= 1000) append_character(symbols.back(), out);
    for (std::size_t unit = 100, one = 4; unit != 0; unit /= 10, one -= 2) {
        for (const char step : shapes[number / unit % 10])
            append_character(symbols[one + static_cast<std::size_t>(step - '0')], out);
    }
}

// Nine letters for the units, nine for the tens, and so on.
void append_additive(std::uint64_t number, Symbols letters, TextBuffer& out) {
    for (std::size_t unit = 10'000, one = 36; unit != 0; unit /= 10, one -= 9) {
        if (const std::size_t digit = number / unit % 10; digit != 0) append_character(letters[one + digit - 1], out);
    }
}

void append_marked_thousands(std::uint64_t number, char32_t mark, Symbols letters, TextBuffer& out) {
    if (number < 1000) return;
    append_character(mark, out);
    append_additive(number / 1000, letters, out);
}

void append_greek(std::uint64_t number, Symbols letters, TextBuffer& out) {
    append_marked_thousands(number, U'\u0375', letters, out);
    append_additive(number % 1000, letters, out);
}

// From 11 to 19 the unit comes first.
void append_slavic(std::uint64_t number, Symbols letters, TextBuffer& out) {
    append_marked_thousands(number, U'\u0482', letters, out);
    const bool is_teen = number / 10 % 10 == 1;
    append_additive(number % 1000 - (is_teen ? 10 : 0), letters, out);
    if (is_teen) append_additive(10, letters, out);
}

// The letters end at 400, and 15 and 16 are written as 9 + 6 and 9 + 7.
void append_hebrew(std::uint64_t number, Symbols letters, TextBuffer& out) {
    if (number >= 1000) {
        append_additive(number / 1000, letters, out);
        append_character(U'\u05F3', out);
    }
    for (number %= 1000; number >= 400; number -= 400) append_character(letters.back(), out);
    if (const std::uint64_t last = number % 100; last == 15 || last == 16) {
        append_additive(number - last + 9, letters, out);
        number = last - 9;
    }
    append_additive(number, letters, out);
}

// The symbols stand for 1 to 9, 10, 100, 1000, 10^4, 10^8 and 10^12. Calls `visit` with each digit that is not zero,
// its place within a myriad, and whether zeros precede it, and writes the signs of the myriads between.
template <class Visit>
void for_each_myriad_digit(std::uint64_t number, Symbols symbols, TextBuffer& out, const Visit& visit) {
    bool after_zero = false;
    std::uint64_t unit = 1'000'000'000'000'000;
    for (std::size_t place = 16; place-- > 0; unit /= 10) {
        const std::uint64_t leading = number / unit;
        if (leading % 10 != 0) visit(leading, place % 4, after_zero);
        after_zero = leading != 0 && leading % 10 == 0;
        if (place % 4 == 0 && place != 0 && leading % 10'000 != 0) {
            append_character(symbols[11 + place / 4], out);
            after_zero = false;
        }
    }
}

void append_japanese(std::uint64_t number, Symbols symbols, TextBuffer& out) {
    for_each_myriad_digit(number, symbols, out, [&](std::uint64_t leading, std::size_t place, bool /*after_zero*/) {
        if (leading % 10 != 1 || place == 0) append_character(symbols[leading % 10 - 1], out);
        if (place != 0) append_character(symbols[8 + place], out);
    });
}

void append_chinese(std::uint64_t number, Symbols symbols, TextBuffer& out) {
    for_each_myriad_digit(number, symbols, out, [&](std::uint64_t leading, std::size_t place, bool after_zero) {
        if (after_zero) append_character(U'零', out);
        if (leading != 1 || place != 1) append_character(symbols[leading % 10 - 1], out);
        if (place != 0) append_character(symbols[8 + place], out);
    });
}

constexpr NumberingSequence alphabet(Symbols letters, std::string_view language = {}) {
    return {letters, append_alphabetic, 1e19, false, language};
}
// A list that does not repeat.
constexpr NumberingSequence series(Symbols symbols, char32_t zero = 0) {
    return {symbols, append_alphabetic, static_cast<double>(symbols.size()), false, {}, zero};
}
constexpr NumberingSequence numerals(Symbols symbols, NumberingSequence::Append append, double largest,
                                     std::string_view language = {}, char32_t zero = 0) {
    return {symbols, append, largest, true, language, zero};
}

constexpr Symbols hebrew_letters =
    U"\u05D0\u05D1\u05D2\u05D3\u05D4\u05D5\u05D6\u05D7\u05D8\u05D9\u05DB\u05DC\u05DE\u05E0\u05E1\u05E2\u05E4\u05E6"
    U"\u05E7\u05E8\u05E9\u05EA";

constexpr std::array sequences{
    alphabet(U"abcdefghijklmnopqrstuvwxyz"),
    alphabet(U"ABCDEFGHIJKLMNOPQRSTUVWXYZ"),
    numerals(U"ivxlcdm", append_roman, 5000),
    numerals(U"IVXLCDM", append_roman, 5000),
    alphabet(U"abcdefghijklmnopqrstuvwxyzæøå", "da nb nn no"),
    alphabet(U"ABCDEFGHIJKLMNOPQRSTUVWXYZÆØÅ", "da nb nn no"),
    alphabet(U"abcdefghijklmnopqrstuvwxyzåäö", "fi sv"),
    alphabet(U"ABCDEFGHIJKLMNOPQRSTUVWXYZÅÄÖ", "fi sv"),
    alphabet(U"abcdefghijklmnñopqrstuvwxyz", "es"),
    alphabet(U"ABCDEFGHIJKLMNÑOPQRSTUVWXYZ", "es"),
    alphabet(U"αβγδεζηθικλμνξοπρστυφχψω"),
    alphabet(U"ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"),
    numerals(U"αβγδεϛζηθικλμνξοπϟρστυφχψωϡ", append_greek, 9999),
    numerals(U"ΑΒΓΔΕϚΖΗΘΙΚΛΜΝΞΟΠϞΡΣΤΥΦΧΨΩϠ", append_greek, 9999),
    alphabet(U"абвгдежзиклмнопрстуфхцчшщэюя"),
    alphabet(U"АБВГДЕЖЗИКЛМНОПРСТУФХЦЧШЩЭЮЯ"),
    numerals(U"авгдеѕзиѳіклмнѯопчрстуфхѱѡц", append_slavic, 9999),
    numerals(U"АВГДЕЅЗИѲІКЛМНѮОПЧРСТУФХѰѠЦ", append_slavic, 9999),
    alphabet(hebrew_letters),
    numerals(hebrew_letters, append_hebrew, 9999),
    alphabet(U"აბგდევზთიკლმნოპჟრსტუფქღყშჩცძწჭხჯჰ"),
    numerals(U"აბგდევზჱთიკლმნჲოპჟრსტჳფქღყშჩცძწჭხჴჯჰჵ", append_additive, 19'999),
    numerals(U"ԱԲԳԴԵԶԷԸԹԺԻԼԽԾԿՀՁՂՃՄՅՆՇՈՉՊՋՌՍՎՏՐՑՒՓՔ", append_additive, 9999),
    alphabet(U"アイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワヰヱヲン"),
    alphabet(U"あいうえおかきくけこさしすせそたちつてとなにぬねのはひふへほまみむめもやゆよらりるれろわゐゑをん"),
    alphabet(U"イロハニホヘトチリヌルヲワカヨタレソツネナラムウヰノオクヤマケフコエテアサキユメミシヱヒモセス"),
    alphabet(U"いろはにほへとちりぬるをわかよたれそつねならむうゐのおくやまけふこえてあさきゆめみしゑひもせす"),
    alphabet(U"가나다라마바사아자차카타파하"),
    alphabet(U"ㄱㄴㄷㄹㅁㅂㅅㅇㅈㅊㅋㅌㅍㅎ"),
    alphabet(U"กขคงจฉชซฌญฎฏฐฑฒณดตถทธนบปผฝพฟภมยรลวศษสหฬอฮ"),
    numerals(U"一二三四五六七八九十百千万億兆", append_japanese, 9e15, {}, U'〇'),
    numerals(U"一二三四五六七八九十百千万亿兆", append_chinese, 1e12 - 1, "zh", U'零'),
    series(U"甲乙丙丁戊己庚辛壬癸"),
    series(U"子丑寅卯辰巳午未申酉戌亥"),
    series(U"①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮⑯⑰⑱⑲⑳"),
};

constexpr std::array later_sequences{
    numerals(U"ivxlcdm", append_roman, 9999),
    numerals(U"IVXLCDM", append_roman, 9999),
    series(U"①②③④⑤⑥⑦⑧⑨⑩⑪⑫⑬⑭⑮⑯⑰⑱⑲⑳"
           U"㉑㉒㉓㉔㉕㉖㉗㉘㉙㉚㉛㉜㉝㉞㉟㊱㊲㊳㊴㊵㊶㊷㊸㊹㊺㊻㊼㊽㊾㊿",
           U'⓪'),
    series(U"⑴⑵⑶⑷⑸⑹⑺⑻⑼⑽⑾⑿⒀⒁⒂⒃⒄⒅⒆⒇"),
    series(U"⒈⒉⒊⒋⒌⒍⒎⒏⒐⒑⒒⒓⒔⒕⒖⒗⒘⒙⒚⒛", U'\U0001F100'),
    series(U"⓵⓶⓷⓸⓹⓺⓻⓼⓽⓾"),
    series(U"❶❷❸❹❺❻❼❽❾❿⓫⓬⓭⓮⓯⓰⓱⓲⓳⓴", U'⓿'),
    series(U"➀➁➂➃➄➅➆➇➈➉", U'\U0001F10B'),
    series(U"➊➋➌➍➎➏➐➑➒➓", U'\U0001F10C'),
    series(U"㈠㈡㈢㈣㈤㈥㈦㈧㈨㈩"),
    series(U"㊀㊁㊂㊃㊄㊅㊆㊇㊈㊉"),
    series(U"\U0001F102\U0001F103\U0001F104\U0001F105\U0001F106\U0001F107\U0001F108\U0001F109\U0001F10A",
           U'\U0001F101'),
};

bool lists_language(std::string_view languages, std::string_view lang) {
    const std::string_view primary = lang.substr(0, lang.find('-'));
    bool found = false;
    tree::for_each_token(languages, [&](auto listed) { found |= tree::equal_ignoring_ascii_case(listed, primary); });
    return found;
}

}  // namespace

const NumberingSequence* find_sequence(char32_t token, bool traditional, std::string_view lang) {
    const NumberingSequence* best = nullptr;
    for (const NumberingSequence& sequence : sequences) {
        if (sequence.symbols.front() != token) continue;
        if (token < 0x80 && lang.empty()) return &sequence;
        if (!sequence.language.empty()) {
            if (lists_language(sequence.language, lang)) return &sequence;
        } else if (best == nullptr || sequence.is_traditional == traditional) {
            best = &sequence;
        }
    }
    return best;
}

const NumberingSequence* find_later_sequence(char32_t token, bool traditional, std::string_view lang) {
    for (const NumberingSequence& sequence : later_sequences) {
        if (sequence.symbols.front() == token) return &sequence;
    }
    return find_sequence(token, traditional, lang);
}

}  // namespace lathe::xpath
