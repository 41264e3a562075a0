#include "output/report/report.hpp"

#include <algorithm>
#include <functional>

#include "cli/command.hpp"
#include "output/files/result_file.hpp"
#include "output/report/report_files.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

int report_results(const Arguments& arguments) {
    const std::string& file = arguments.text("FILE");
    const report::Destination destination{arguments.text("--output"), file, arguments.existing(),
                                          arguments.maybe("--figures")};
    const Results results = read_result_file(file);
    report::check_destination(destination);
    const Scenario scenario = Scenario::from_text(results.scenario, file);
    const Study study = scenario.study();
    if (results.points() != study.points ||
        !std::ranges::equal(results.plans, study.plans, {}, &PlanResults::name, &PlanShape::name))
        throw InputError(file +
                         ": the file is damaged: its figures are not those of the scenario that it holds");
    const auto between = std::bind_front(&Scenario::experiment_between, scenario);
    report::write_report(report::study_page(results, study, between), destination);
    if (!results.shard.is_whole()) warn(results.part_notice());
    note("The report is in " + destination.page.string());
    return 0;
}

}  // namespace

Command report_command() {
    return {"report",
            "Write a result file as one self-contained page, for a committee",
            "guardsim report results.h5 -o report.html --figures figures",
            {{"FILE", "", "A result file", Option::Use::required},
             options::output("The HTML file to write; an earlier report is replaced"),
             {"--figures", "DIR", "Also write each figure into this folder, as SVG and PDF"},
             options::force()},
            report_results};
}

}  // namespace guardsim
