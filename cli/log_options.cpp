#include "cli/log_options.hpp"

namespace guardsim {

void add_log_options(Command& command, bool has_scenario) {
    for (const LogOption& option : log_options()) {
        if (has_scenario && !option.in_scenarios) continue;
        command.options.push_back(
            {"--" + std::string(option.name), std::string(option.value), std::string(option.help)});
    }
    command.options.push_back(
        {"--where", "COLUMN=VALUE", "Take only these rows; != leaves them out", Option::Use::repeated});
}

LogOptions read_log_options(const Arguments& arguments) {
    LogOptions options;
    for (const LogOption& option : log_options())
        options.*option.member = arguments.maybe("--" + std::string(option.name));
    options.where = arguments.all("--where");
    return options;
}

}  // namespace guardsim
