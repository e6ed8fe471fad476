// Times a program from start to exit. Done from Python, the starting itself would be a tenth of a short job's time.
#pragma once

#include <string>
#include <vector>

namespace lathe::bench {

// Runs a command in a folder, with its standard output and error in the files named. Throws unless its status is 0.
double seconds_of_process(const std::string& folder, const std::string& output_path, const std::string& error_path,
                          std::vector<std::string> command);

}  // namespace lathe::bench
