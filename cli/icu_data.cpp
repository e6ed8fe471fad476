// Where ICU's code is linked into the program, its 30 MB of data stay in the system's shared library. That code refers
// to the data directly, which would have the loader copy them all. So it is linked with an empty table, as ICU's own
// tools are, and is given the real one before main().
#include <dlfcn.h>
#include <unicode/udata.h>

#include <array>
#include <cstdint>

namespace {

struct alignas(16) EmptyTable {
    std::uint16_t header_size = 32;
    std::array<std::uint8_t, 2> magic{0xDA, 0x27};
    UDataInfo info{.size = sizeof(UDataInfo),
                   .reservedWord = 0,
                   .isBigEndian = U_IS_BIG_ENDIAN,
                   .charsetFamily = U_CHARSET_FAMILY,
                   .sizeofUChar = U_SIZEOF_UCHAR,
                   .reservedByte = 0,
                   .dataFormat = {'C', 'm', 'n', 'D'},
                   .formatVersion = {1, 0, 0, 0},
                   .dataVersion = {}};
    alignas(16) std::uint32_t entries = 0;
};

// A failure shows later, as ICU's error for whatever needs the data.
[[gnu::constructor]] void use_shared_icu_data() {
    UErrorCode status = U_ZERO_ERROR;
    udata_setCommonData(dlsym(RTLD_NEXT, "icudt" U_ICU_VERSION_SHORT "_dat"), &status);
}

}  // namespace

extern "C" constexpr EmptyTable U_ICUDATA_ENTRY_POINT{};
