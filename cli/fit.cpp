#include <algorithm>

#include "cli/command.hpp"
#include "output/fit_summary.hpp"
#include "output/report/report.hpp"
#include "output/report/report_files.hpp"
#include "scenarios/lists.hpp"
#include "scenarios/logs/shot_log_file.hpp"

namespace guardsim {
namespace {

std::vector<const Estimator*> read_estimators(const Arguments& arguments) {
    if (!arguments.has("--estimators")) return {find_estimator("probit"), find_estimator("logit")};
    std::vector<const Estimator*> estimators;
    for (const std::string& name : arguments.items("--estimators")) {
        Arguments::blame("--estimators", name, [&] {
            estimators.push_back(&all_estimators()[parse_choice(name, estimator_names())]);
        });
    }
    return estimators;
}

EstimatorSettings read_settings(const Arguments& arguments) {
    EstimatorSettings settings;
    settings.limits = arguments.has("--limits")
                          ? static_cast<LimitMethod>(arguments.choice("--limits", limit_method_names))
                          : LimitMethod::profile;
    settings.upper_limits = true;
    settings.confidence = arguments.confidence();
    if (arguments.has("--ir-probability"))
        settings.ir_probability = arguments.probability("--ir-probability");
    if (arguments.has("--bin-width"))
        settings.bin_width = arguments.measure("--bin-width", Dimension::energy);
    if (arguments.has("--min-count"))
        settings.min_count = static_cast<int>(arguments.integer("--min-count", 1, INT32_MAX));
    if (arguments.has("--balanced-count"))
        settings.balanced_count = static_cast<int>(arguments.integer("--balanced-count", 1, INT32_MAX));
    return settings;
}

LogOptions read_log_options(const Arguments& arguments) {
    LogOptions options;
    options.level = arguments.maybe("--level");
    options.outcome = arguments.maybe("--outcome");
    options.failure = arguments.maybe("--failure");
    options.sheet = arguments.maybe("--sheet");
    options.decimal = arguments.maybe("--decimal");
    options.unit = arguments.maybe("--unit");
    if (arguments.has("--mass")) options.mass = arguments.measure("--mass", Dimension::mass);
    return options;
}

int fit_log(const Arguments& arguments) {
    const Format format = arguments.format();
    LogFit fit;
    fit.name = arguments.text("LOG");
    fit.estimators = read_estimators(arguments);
    fit.settings = read_settings(arguments);
    LoggedShots shots = read_shot_log(fit.name, read_log_options(arguments));
    if (shots.grouped && fit.settings.bin_width)
        shots.notes.emplace_back("The counts are taken as already binned, so --bin-width is not used.");
    fit.settings.already_binned = shots.grouped;
    fit.unit = shots.unit;
    fit.reading_notes = shots.notes;
    fit.sample = Sample::of(std::move(shots.groups));
    for (const Estimator* estimator : fit.estimators)
        fit.estimates.push_back(estimator->estimate(fit.sample, fit.settings));
    fit.warnings = shots.warnings;
    for (std::string& warning : fit_warnings(fit)) fit.warnings.push_back(std::move(warning));
    if (const auto page = arguments.maybe("--report"))
        report::write_report(report::fit_page(fit, arguments.command_line),
                             {*page, fit.name, arguments.existing()});

    print_paragraph(fit_heading(fit), format);
    print_table(fit_table(fit), format);
    if (const Table goodness = goodness_table(fit); !is_for_programs(format) && !goodness.rows.empty())
        print_table(goodness, format);
    for (const std::string& warning : fit.warnings) warn(warning);
    if (arguments.has("--report")) note("The report is in " + arguments.text("--report"));
    return 0;
}

}  // namespace

Command fit_command() {
    return {
        "fit",
        "Estimate the IR, with confidence limits, from a laboratory's shot log",
        "guardsim fit shots.xlsx --mass 100g --estimators probit,penalized-probit",
        {{"LOG", "", "A shot log, as text or .xlsx", Option::Use::required},
         {"--estimators", "NAMES", "The estimators to apply (default probit,logit)", Option::Use::repeated},
         {"--ir-probability", "P", "The failure probability that defines the IR (default 0.01)"},
         {"--limits", "METHOD", "wald, profile (the default) or fieller"},
         options::confidence(),
         {"--mass", "M", "The projectile's mass, to turn speeds into energies"},
         {"--level", "COLUMN", "The column of energies or speeds, by header or number"},
         {"--outcome", "COLUMN", "The column of outcomes, by header or number"},
         {"--failure", "VALUE", "The outcome that means a failure"},
         {"--sheet", "SHEET", "The worksheet, by name or number"},
         {"--decimal", "MARK", "point or comma, where the file does not settle it"},
         {"--unit", "UNIT", "The levels' unit, where the file gives none"},
         {"--bin-width", "W", "For binned-normal: the width of a bin"},
         {"--min-count", "N", "For binned-normal: leave out bins with fewer shots (default 1)"},
         {"--balanced-count", "K", "For balanced-mean: the shots taken of each outcome"},
         {"--report", "FILE", "Also write the shots, the curves and the table as one HTML page"},
         options::force(),
         options::format()},
        fit_log};
}

}  // namespace guardsim
