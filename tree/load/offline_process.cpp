#include "tree/load/offline_process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#endif

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <system_error>
#include <thread>

#include "lathe/error.hpp"
#include "tree/load/file.hpp"

extern "C" char** environ;

namespace lathe::tree {
namespace {

constexpr std::string_view scratch_name = "a temporary file";

// Nameless files, unlike pipes, never block the program or raise SIGPIPE here.
Descriptor make_scratch_file() {
    std::FILE* stream = std::tmpfile();
    if (stream == nullptr) fail_to_write(scratch_name);
    Descriptor file(fcntl(fileno(stream), F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
    std::fclose(stream);
    if (!file) fail_to_write(scratch_name);
    return file;
}

int rewound(const Descriptor& file) {
    if (lseek(file.number(), 0, SEEK_SET) != 0) fail_to_read(scratch_name);
    return file.number();
}

// Holds for the calling thread and the processes that it starts. Returns an error number, or 0.
int forbid_sockets() {
#ifdef __linux__
    std::array<sock_filter, 4> filter{{
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_socket, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENETDOWN),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    }};
    const sock_fprog program{.len = filter.size(), .filter = filter.data()};
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) != 0 || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) != 0) {
        return errno;
    }
#endif
    return 0;
}

std::vector<char*> pointers_to(std::vector<std::string>& strings) {
    std::vector<char*> pointers;
    for (std::string& text : strings) pointers.push_back(text.data());
    pointers.push_back(nullptr);
    return pointers;
}

void inherit_environment(std::vector<std::string>& environment) {
    for (char** entry = environ; *entry != nullptr; ++entry) {
        const std::string_view setting = *entry;
        const std::string_view name = setting.substr(0, setting.find('=') + 1);
        if (std::ranges::none_of(environment, [&](const std::string& own) { return own.starts_with(name); })) {
            environment.emplace_back(setting);
        }
    }
}

struct Launch {
    const char* folder;
    std::vector<char*> arguments;
    std::vector<char*> environment;
    std::array<int, 3> streams;
    int status = 0;

    // Returns an error number, or 0 once the program has ended.
    int run() noexcept {
        posix_spawn_file_actions_t actions;
        int error = forbid_sockets();
        if (error != 0 || (error = posix_spawn_file_actions_init(&actions)) != 0) return error;
        for (std::size_t stream = 0; stream < streams.size() && error == 0; ++stream) {
            error = posix_spawn_file_actions_adddup2(&actions, streams[stream], static_cast<int>(stream));
        }
        if (error == 0 && *folder != 0) error = posix_spawn_file_actions_addchdir_np(&actions, folder);
        pid_t child = 0;
        if (error == 0)
            error = posix_spawnp(&child, arguments[0], &actions, nullptr, arguments.data(), environment.data());
        posix_spawn_file_actions_destroy(&actions);
        while (error == 0 && waitpid(child, &status, 0) < 0) error = errno == EINTR ? 0 : errno;
        return error;
    }
};

}  // namespace

std::optional<CommandResult> run_offline(Command command) {
    const Descriptor input = make_scratch_file();
    const Descriptor output = make_scratch_file();
    const Descriptor messages = make_scratch_file();
    write_all(input.number(), command.input, scratch_name);
    inherit_environment(command.environment);
    Launch launch{command.folder.c_str(),
                  pointers_to(command.arguments),
                  pointers_to(command.environment),
                  {rewound(input), output.number(), messages.number()}};

    // The ban on sockets cannot be lifted, so it is laid on a thread that ends.
    int error = 0;
    std::thread([&] { error = launch.run(); }).join();
    if (error == ENOENT) return std::nullopt;
    if (error != 0) {
        throw Error(ErrorCode::cannot_read,
                    "cannot run " + command.arguments[0] + ": " + std::generic_category().message(error));
    }
    return CommandResult{launch.status == 0, read_to_end(rewound(output), scratch_name),
                         read_to_end(rewound(messages), scratch_name)};
}

}  // namespace lathe::tree
