#include <fmt/format.h>

#include "output/record_tables.hpp"
#include "output/report/markup.hpp"
#include "output/report/report.hpp"
#include "output/report/sections.hpp"
#include "output/report/wording.hpp"
#include "output/rounding.hpp"

namespace guardsim::report {
namespace {

void add_provenance(Page& page, const Results& results) {
    constexpr std::size_t most_characters = 30'000;
    page.section("How to reproduce this");
    page.paragraph(fmt::format(
        "The figures come from guardsim {}, with seed {} and {} replications. Save the scenario below as "
        "scenario.toml, and run:",
        results.version, results.seed, with_commas(results.replications)));
    const Shard& shard = results.shard;
    page.code(
        fmt::format("guardsim run scenario.toml -o results.h5{}\nguardsim report results.h5 -o report.html",
                    shard.is_whole() ? "" : fmt::format(" --shard {}/{}", shard.index + 1, shard.count)));
    if (results.version != program_version())
        page.paragraph(
            fmt::format("This page and its example tests were made by guardsim {}.", program_version()));
    if (character_count(results.scenario) > most_characters) {
        page.paragraph(
            "The scenario is too long to print whole, so this is only its start. guardsim show --scenario "
            "prints all of it from the result file.");
    }
    page.code(shortened(results.scenario, most_characters));
}

}  // namespace

Page study_page(const Results& results, const Study& study, const ExperimentBetween& between) {
    const Subject subject(results, study, between);
    const std::string points =
        results.points() > 1
            ? fmt::format(" at each of {} points", with_commas(static_cast<std::int64_t>(results.points())))
            : "";
    Page page(results.title.empty() ? "A simulation of impact-test plans" : results.title,
              fmt::format("A guardsim report: {}{} simulated tests of each plan{}.",
                          results.shard.is_whole() ? "" : "about ", with_commas(results.replications_held()),
                          points));
    if (!results.shard.is_whole()) page.notice(results.part_notice());
    add_answer(page, subject);
    add_estimate_answer(page, subject);
    add_question(page, subject);
    add_findings(page, subject);
    add_comparisons(page, subject);
    add_verdicts(page, subject);
    add_effects(page, subject);
    add_estimators(page, subject);
    add_examples(page, subject);
    add_pass_tables(page, subject);
    add_programmes(page, subject);
    const std::vector<Table> records = record_tables(results);
    if (!records.empty()) page.section("What the scripts record");
    for (const Table& table : records) page.table(in_plain_words(table, subject));
    add_provenance(page, results);
    return page;
}

}  // namespace guardsim::report
