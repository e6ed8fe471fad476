// Prepares the C library's heap for a short-lived process.
#pragma once

namespace lathe::cli {

// A cold run spends a third of its time on page faults. This puts the start of the heap on huge pages, where Linux
// has them, and keeps freed memory for the next input. It belongs to the program: a library must not change malloc.
void prepare_heap();

}  // namespace lathe::cli
