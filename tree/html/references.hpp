// Character references, as HTML5 and as libxml2 read them. Each function starts at an `&` in padded text.
#pragma once

namespace lathe::tree::html {

struct Reference {
    const char* end = nullptr;  // Null if the `&` stands for itself.
    char32_t first = 0;         // 0 for a character that XML does not allow.
    char32_t second = 0;
};

Reference read_reference(const char* at, bool in_attribute);
// HTML 4's names and `apos`, each with its semicolon.
Reference read_compat_reference(const char* at);

// What browsers make of a byte of Windows-1252: those that it leaves out are controls, as in Latin-1.
char32_t from_windows_1252(unsigned char byte);

}  // namespace lathe::tree::html
