// Replays the shot sequences of the R package gonogo (Roediger), feeding back its recorded levels.
#include <fmt/format.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "scenarios/scenario.hpp"
#include "sim/engine/engine.hpp"
#include "sim/engine/laboratory.hpp"
#include "tests/support/catch.hpp"

using namespace guardsim;
using nlohmann::json;

namespace {

constexpr double tolerance = 0.005;  // J, as the traces suggest: gonogo's own fit stops early

class Replay final : public Range {
public:
    Replay(const json& trace, std::size_t shots) : trace_(trace), shots_(shots) {}

    std::optional<double> guess_median(const Run& /*run*/, const Guard& /*guard*/,
                                       double /*error*/) override {
        return std::nullopt;
    }
    void measure(Batch& /*batch*/, const Volleys& /*singles*/, const Target& /*target*/) override {
        throw Stopped();
    }
    double draw(const Run& /*run*/) override { throw Stopped(); }

    void fire(Batch& batch, const Volleys& volleys, const Target& /*target*/) override {
        const std::size_t shot = proposals.size();
        if (shot == shots_) throw Stopped();
        proposals.push_back(volleys.levels[0]);
        batch.shots.add(0, {trace_["levels"][shot].get<double>(), trace_["outcomes"][shot] == 1});
    }

    std::vector<double> proposals;

private:
    const json& trace_;
    std::size_t shots_;
};

double number(const json& params, const char* key) {
    return params.value(key, json()).is_number() ? params[key].get<double>() : 0;
}

std::string up_and_down_keys(const json& params) {
    const auto upper = static_cast<int>(number(params, "rule_upper"));
    const int rule = upper > 0 ? upper : static_cast<int>(number(params, "rule_lower"));
    const double reversals = number(params, "reversals");
    return fmt::format("shots = 200\nin_a_row = {}\ndeciding_shot = {}\ntail = '{}'\n{}", rule / 2 + 1,
                       rule % 2 == 0, upper > 0 ? "high" : "low",
                       reversals < 0 ? "stop_at_overlap = true" : fmt::format("reversals = {}", reversals));
}

Experiment experiment_for(const json& trace, std::size_t shots) {
    const json& p = trace["params"];
    const std::string design = trace["design"];
    const std::string bracket =
        fmt::format("low = {}\nhigh = {}\n", number(p, "mu_min"), number(p, "mu_max"));
    std::string plan = fmt::format("kind = '{}'\n{}sd_guess = {}\nshots = {}\n", design, bracket,
                                   number(p, "sigma_guess"), shots);
    if (design == "3pod" && number(p, "n_phase3") > 0) {
        plan += fmt::format("tail_shots = {}\ntarget = {}\nskew = {}", number(p, "n_phase3"), number(p, "p"),
                            number(p, "lambda"));
    } else if (design == "langlie") {
        plan = "kind = 'langlie'\n" + bracket + up_and_down_keys(p);
    } else if (design == "bruceton") {
        plan = fmt::format("kind = 'staircase'\nstart = {}\nstep = {}\n{}", number(p, "mu_min"),
                           number(p, "sigma_guess"), up_and_down_keys(p));
    }
    const std::string text = fmt::format(
        "[guard]\nmean = 250\nsd = 24\n[requirement]\nenergy = 200\n[rig]\nresolution = "
        "{}\n[plans.p]\nestimators = ['probit', 'next-level']\n{}",
        number(p, "resolution"), plan);
    return Scenario::from_text(text, "trace").experiment(0, 0);
}

bool is_two_sided(const json& trace) {
    return number(trace["params"], "rule_upper") > 0 && number(trace["params"], "rule_lower") > 0;
}

/// gonogo can append later phases to any start. Here only 3pod has a third, and up-and-down tests no second.
std::size_t supported_shots(const json& trace) {
    const json& p = trace["params"];
    const double later = trace["design"] == "3pod"    ? number(p, "n_phase2") + number(p, "n_phase3")
                         : trace["design"] == "neyer" ? number(p, "n_phase2")
                                                      : 0;
    return static_cast<std::size_t>(number(p, "n_phase1") + later);
}

void check_trace(const json& trace) {
    const std::size_t shots = supported_shots(trace);
    const Experiment experiment = experiment_for(trace, shots);
    Replay replay(trace, shots);
    Engine engine(experiment, replay);
    if (is_two_sided(trace)) {  // the first side is a test of its own
        REQUIRE_NOTHROW(engine.run(1));
    } else {
        REQUIRE(engine.run(1)[0].shots == static_cast<int>(shots));
    }
    for (std::size_t shot = 0; shot < replay.proposals.size(); ++shot) {
        CAPTURE(shot + 1);
        CHECK_THAT(replay.proposals[shot], WithinAbs(trace["proposed"][shot].get<double>(), tolerance));
    }
    if (replay.proposals.size() != trace["levels"].size()) return;
    const double sigma = trace["sigma"];
    CHECK_THAT(engine.estimates(0)[0].ir50, WithinAbs(trace["mu"].get<double>(), 1e-4 * sigma));
    CHECK_THAT(engine.estimates(0)[0].sd, WithinAbs(sigma, 1e-4 * sigma));
    if (trace["quantile_estimate"].is_number())
        CHECK_THAT(engine.estimates(1)[0].ir, WithinAbs(trace["quantile_estimate"].get<double>(), tolerance));
}

}  // namespace

TEST_CASE("adaptive plans propose gonogo's levels and stop where it stops") {
    std::ifstream file("../shared/reference/gonogo-traces.json");
    SKIP_UNLESS(file.is_open(), "../shared is absent");
    const json traces = json::parse(file)["traces"];
    REQUIRE(traces.size() >= 40);
    for (const json& trace : traces) {
        INFO(trace["id"]);
        if (trace["params"]["log"] == false) check_trace(trace);
    }
}
