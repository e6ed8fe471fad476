#include "testsuite/fuzz/target.hpp"

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer chooses the name.
extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
    try {
        lathe::fuzzing::fuzz({bytes, size});
    } catch (const lathe::Error&) {
        return 0;  // Refusing the input is right.
    }
    return 0;
}
