#include <csignal>
#include <exception>
#include <iostream>
#include <new>
#include <stdexcept>
#include <type_traits>
#include <variant>

#include "cli/commands.hpp"
#include "cli/standard_streams.hpp"
#include "cli/threads.hpp"

/// jemalloc reads this. The command's memory is mostly large arrays, which fill several times as fast on huge pages.
extern "C" const char* const malloc_conf;
const char* const malloc_conf = "thp:always";

int main(int argc, char** argv) {
    using namespace teseo::cli;
    std::signal(SIGPIPE, SIG_DFL);  // a closed pipe ends the command quietly, whatever its parent has set
    std::signal(SIGXFSZ, SIG_IGN);  // a file that may not grow is an error like a full disk
    const auto carry_out = []<class Parsed>(const Parsed& command) -> ExitStatus {
        if constexpr (std::is_same_v<Parsed, ExitStatus>) {
            return command;
        } else {
            execute(command);
            if (!std::cout.flush()) throw std::runtime_error("cannot write to standard output");
            return success;
        }
    };
    try {
        reserve_standard_streams();
        use_threads(0);
        return std::visit(carry_out, parse_arguments(argc, argv));
    } catch (const std::bad_alloc&) {
        std::cerr << "teseo: out of memory\n";
    } catch (const std::exception& error) {
        std::cerr << "teseo: " << error.what() << '\n';
    }
    return failure;
}
