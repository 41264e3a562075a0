#include "cli/command.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "output/escape.hpp"
#include "scenarios/lists.hpp"
#include "scenarios/text_file.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"

namespace guardsim {

void Arguments::blame(const std::string& name, const std::string& value,
                      const std::function<void()>& action) {
    try {
        action();
    } catch (const InputError& error) {
        throw InputError(fmt::format("{} {}: {}", name, in_quotes(value), error.what()));
    }
}

std::vector<std::string> Arguments::items(const std::string& name) const {
    std::vector<std::string> list;
    for (const std::string& value : all(name)) {
        blame(name, value, [&] {
            for (const std::string_view item : split_list(value)) list.emplace_back(item);
        });
    }
    return list;
}

std::int64_t Arguments::integer(const std::string& name, std::int64_t least, std::int64_t most) const {
    return parsed(name, [&](std::string_view value) { return parse_whole(value, least, most); });
}

double Arguments::measure(const std::string& name, Dimension dimension) const {
    return parsed(name, [&](std::string_view value) {
        const Quantity quantity = parse_quantity(value);
        if (quantity.dimension != dimension &&
            (quantity.dimension != Dimension::none || value.find('%') != std::string_view::npos)) {
            throw InputError(
                dimension == Dimension::none
                    ? "must be a plain number"
                    : fmt::format("wrong unit: it must be in {} or the like", base_unit(dimension)));
        }
        if (quantity.value <= 0) throw InputError("must be above zero");
        return quantity.value;
    });
}

double Arguments::probability(const std::string& name) const {
    return parsed(name, [](std::string_view value) {
        const double p = parse_probability(value);
        if (p == 0 || p == 1) throw InputError("must be above 0 and below 1");
        return p;
    });
}

std::size_t Arguments::choice(const std::string& name, std::span<const std::string_view> words) const {
    return parsed(name, [&](std::string_view value) { return parse_choice(value, words); });
}

Format Arguments::format() const {
    return has("--format") ? static_cast<Format>(choice("--format", format_names)) : Format::text;
}

double Arguments::confidence() const {
    const double value = has("--confidence") ? probability("--confidence") : 0.95;
    if (value <= 0.5)
        throw InputError(
            fmt::format("--confidence {}: it is one-sided, and must be above 0.5", text("--confidence")));
    return value;
}

Scenario Arguments::scenario(const std::string& name, Scenario::Plans plans) const {
    std::vector<std::string> settings = all("--set");
    if (has("--replications")) settings.push_back("replications=" + text("--replications"));
    if (has("--seed")) settings.push_back("seed=" + text("--seed"));
    Scenario read = Scenario::from_file(text(name), settings, plans);
    for (const std::string& setting : settings) {
        if (const auto warning = encoding_warning(setting)) warn("--set: " + *warning);
    }
    if (!has("--quiet")) std::ranges::for_each(read.notes(), note);
    for (const std::string& warning : read.warnings()) warn(warning);
    return read;
}

std::filesystem::path Arguments::output(Existing existing, const std::vector<std::string>& inputs) const {
    const std::string& path = text("--output");
    std::error_code absent;
    for (const std::string& input : inputs) {
        if (std::filesystem::equivalent(path, input, absent))
            throw InputError(
                fmt::format("{}: is an input of this command, and cannot be its output too", path));
    }
    check_output(path, existing);
    return path;
}

namespace options {

using enum Option::Use;

Option scenario() { return {"SCENARIO", "", "A scenario file", required}; }
Option output(std::string help, Option::Use use) { return {"--output", "FILE", std::move(help), use, "-o"}; }
Option format() { return {"--format", "FORMAT", "text (the default), csv, json, markdown or latex"}; }
Option force() { return {"--force", "", "Replace an existing file"}; }
Option set() {
    return {"--set", "KEY=VALUE", "Override a key of the scenario, such as guard.sd=30J", repeated};
}
Option seed() { return {"--seed", "S", "Override the scenario's seed"}; }
Option replications() { return {"--replications", "N", "Override the scenario's replications"}; }
Option confidence() { return {"--confidence", "C", "One-sided confidence of each limit (default 0.95)"}; }

}  // namespace options

void note(const std::string& text) {
    std::fflush(stdout);
    std::fputs((escape::terminal(text) + "\n").c_str(), stderr);
}

void warn(const std::string& text) { note("warning: " + text); }

}  // namespace guardsim
