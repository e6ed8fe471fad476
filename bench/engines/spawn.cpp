#include "bench/engines/spawn.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <stdexcept>
#include <system_error>

namespace lathe::bench {

double seconds_of_process(const std::string& folder, const std::string& output_path, const std::string& error_path,
                          std::vector<std::string> command) {
    const char* const program = command.at(0).c_str();
    std::vector<char*> arguments;
    for (std::string& word : command) arguments.push_back(word.data());
    arguments.push_back(nullptr);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, output_path.c_str(), O_WRONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, error_path.c_str(), O_WRONLY, 0);
    posix_spawn_file_actions_addchdir_np(&actions, folder.c_str());

    pid_t child = 0;
    int status = -1;
    const auto began = std::chrono::steady_clock::now();
    const int refusal = posix_spawnp(&child, program, &actions, nullptr, arguments.data(), environ);
    if (refusal == 0) waitpid(child, &status, 0);
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - began;
    posix_spawn_file_actions_destroy(&actions);

    if (refusal != 0) throw std::system_error(refusal, std::generic_category(), "cannot start " + command[0]);
    if (status == 0) return elapsed.count();
    throw std::runtime_error(command[0] + (WIFEXITED(status)
                                               ? " ended with status " + std::to_string(WEXITSTATUS(status))
                                               : " ended by signal " + std::to_string(WTERMSIG(status))));
}

}  // namespace lathe::bench
