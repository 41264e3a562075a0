#include <algorithm>

#include "cli/command.hpp"
#include "output/proof_tables.hpp"
#include "scenarios/lists.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

std::vector<int> counts(const Arguments& arguments, const std::string& name, int least) {
    return arguments.parsed(name, [&](std::string_view text) { return parse_counts(text, least); });
}

int print_pass(const Arguments& arguments, const std::vector<ProofTest>& tests) {
    std::optional<std::int64_t> lot;
    if (arguments.has("--lot")) lot = arguments.integer("--lot", 1, size_limit::table_shots);
    print_table(pass_table(tests, arguments.parsed("--probabilities", parse_probabilities), lot),
                arguments.format());
    return 0;
}

int pass(const Arguments& arguments) {
    std::vector<ProofTest> tests;
    for (const auto& [shots, allowed] : arguments.parsed("--plans", parse_plan_list))
        tests.push_back({shots, allowed});
    return print_pass(arguments, tests);
}

int limits(const Arguments& arguments) {
    const std::vector<int> failures =
        arguments.has("--failures") ? counts(arguments, "--failures", 0) : std::vector{0, 1};
    print_table(limits_table(counts(arguments, "--shots", 1), failures, arguments.confidence()),
                arguments.format());
    return 0;
}

int shots_needed(const Arguments& arguments) {
    const std::vector<double> probabilities = arguments.parsed("--probabilities", [](std::string_view text) {
        std::vector<double> all = parse_probabilities(text);
        if (std::ranges::count(all, 0.0) + std::ranges::count(all, 1.0) > 0)
            throw InputError("each must be above 0 and below 1");
        return all;
    });
    const std::vector<int> failures =
        arguments.has("--failures") ? counts(arguments, "--failures", 0) : std::vector{0};
    print_table(shots_table(probabilities, failures, arguments.confidence()), arguments.format());
    return 0;
}

int retest(const Arguments& arguments) {
    const std::vector<int> shots = counts(arguments, "--shots", 1);
    if (!arguments.has("--probabilities")) {
        print_table(retest_table(shots, arguments.confidence()), arguments.format());
        return 0;
    }
    std::vector<ProofTest> tests;
    for (const int first : shots)
        tests.insert(tests.end(), {{first, 0}, {retest_shots(first, arguments.confidence()), 1}});
    return print_pass(arguments, tests);
}

}  // namespace

Command table_command() {
    using enum Option::Use;
    const Option shots{"--shots", "LIST", "Numbers of shots, such as 10..50 or 16,28,46", required};
    const auto probabilities = [](Option::Use use) {
        return Option{"--probabilities", "LIST", "True failure probabilities, such as 0.01,0.02", use};
    };
    const std::string example = "guardsim table pass --plans 28/0,10/1 --probabilities 0.01,0.02";
    return {"table",
            "Print exact tables for fixed-energy tests",
            example,
            {},
            nullptr,
            {{"pass",
              "The probability of passing each test",
              example,
              {{"--plans", "LIST", "Tests as SHOTS/FAILURES allowed, such as 28/0,10/1", required},
               probabilities(required),
               {"--lot", "N", "Draw the panels from a lot of N, of which the share given is bad"},
               options::format()},
              pass},
             {"limits",
              "Upper confidence limits of the failure probability (Clopper-Pearson)",
              "guardsim table limits --shots 10..50 --failures 0,1",
              {shots,
               {"--failures", "LIST", "Numbers of failures seen (default 0,1)"},
               options::confidence(),
               options::format()},
              limits},
             {"shots",
              "The fewest shots that show a failure probability to be below a given one",
              "guardsim table shots --probabilities 0.001 --failures 0..8",
              {{"--probabilities", "LIST", "Failure probabilities to be shown, such as 0.01,0.001", required},
               {"--failures", "LIST", "Numbers of failures allowed (default 0)"},
               options::confidence(),
               options::format()},
              shots_needed},
             {"retest",
              "Size the re-test by Horsfall's rule; with --probabilities, the chance of passing both tests",
              "guardsim table retest --shots 16,28,46",
              {shots, probabilities(optional), options::confidence(), options::format()},
              retest}}};
}

}  // namespace guardsim
