// The command line of a driver: which cases run, the processes that they run in, and the tally.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "testsuite/w3c/catalog.hpp"

namespace w3c {

// Gives why the case failed, in one line, or nothing. If it throws, crashes or hangs, the case has failed too.
using Judge = std::function<std::optional<std::string>(const Case&)>;

// Runs the suite that the arguments name, prints its failures and its tally, and returns the exit status.
int run_suite(std::string_view suite, const std::vector<std::string>& arguments, const Judge& judge);

}  // namespace w3c
