// Runs $LATHE_EMULATED under qemu-aarch64 with this program's arguments. A script could not pass on its own name,
// and under the name xsltproc Lathe is another program.
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <vector>

int main(int argc, char** argv) {
    std::vector<const char*> arguments{"qemu-aarch64", "-0", argv[0], std::getenv("LATHE_EMULATED")};
    arguments.insert(arguments.end(), argv + 1, argv + argc + 1);
    execvp(arguments.front(), const_cast<char* const*>(arguments.data()));
    std::perror(arguments.front());
    return 127;
}
