// Which sanitizer a build has. GCC and Clang tell in different ways.
#pragma once

#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define LATHE_ADDRESS_SANITIZER
#elif __has_feature(thread_sanitizer)
#define LATHE_THREAD_SANITIZER
#endif
#elif defined(__SANITIZE_ADDRESS__)
#define LATHE_ADDRESS_SANITIZER
#elif defined(__SANITIZE_THREAD__)
#define LATHE_THREAD_SANITIZER
#endif
