#include "cli/command.hpp"
#include "output/proof_tables.hpp"
#include "scenarios/lists.hpp"

namespace guardsim {
namespace {

std::vector<int> counts(const Arguments& arguments, const std::string& name, int least) {
    return arguments.parsed(name, [&](std::string_view text) { return parse_counts(text, least); });
}

int print_pass(const Arguments& arguments, const std::vector<ProofTest>& tests) {
    print_table(pass_table(tests, arguments.parsed("--probabilities", parse_probabilities)),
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
             {"retest",
              "Size the re-test by Horsfall's rule; with --probabilities, the chance of passing both tests",
              "guardsim table retest --shots 16,28,46",
              {shots, probabilities(optional), options::confidence(), options::format()},
              retest}}};
}

}  // namespace guardsim
