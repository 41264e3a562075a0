#include <fmt/format.h>

#include <algorithm>

#include "cli/command.hpp"
#include "cli/log_options.hpp"
#include "output/escape.hpp"
#include "output/fit_judgement.hpp"
#include "output/fit_summary.hpp"
#include "output/report/report.hpp"
#include "output/report/report_files.hpp"
#include "output/series_summary.hpp"
#include "scenarios/lists.hpp"
#include "scenarios/logs/shot_log_file.hpp"
#include "scenarios/scale_value.hpp"
#include "sim/input_error.hpp"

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

/// "12..48", in the unit of the levels.
Prior parse_sd_range(std::string_view text, const std::string& unit) {
    const std::size_t dots = text.find("..");
    if (dots == std::string_view::npos) throw InputError("it must have the form LOW..HIGH, as 12..48 has");
    const auto bound = [&](std::string_view part) {
        const auto [value, kind] =
            parse_scale_value(part, LevelUnit::named(unit.empty() ? "the levels' unit" : unit));
        if (kind != ScaleValue::Kind::level)
            throw InputError("each bound must be in the unit of the levels" +
                             (unit.empty() ? "" : ", " + unit));
        if (value < 1e-12 || value > 1e12)
            throw InputError("each bound must be above zero, from 1e-12 to 1e12");
        return value;
    };
    const Prior prior{bound(text.substr(0, dots)), bound(text.substr(dots + 2))};
    if (const std::string fault = prior.fault(); !fault.empty()) throw InputError(fault);
    return prior;
}

/// People get the limit that holds. Programs keep the profile's, unless they ask for anything of the
/// posterior.
LimitMethod read_limit_method(const Arguments& arguments, const LogFit& fit, bool for_programs) {
    const bool is_within_reach = fit.settings.confidence <= Prior::highest_confidence;
    if (arguments.has("--limits")) {
        const auto method = static_cast<LimitMethod>(arguments.choice("--limits", limit_method_names));
        if (method == LimitMethod::posterior && !is_within_reach)
            throw InputError(fmt::format("--confidence {}: is above the posterior's limit of {}",
                                         arguments.text("--confidence"), Prior::highest_confidence));
        return method;
    }
    const bool is_asked_for =
        arguments.has("--sd-range") || std::ranges::any_of(fit.estimators, &Estimator::is_posterior);
    return is_within_reach && (is_asked_for || !for_programs) ? LimitMethod::posterior : LimitMethod::profile;
}

EstimatorSettings read_settings(const Arguments& arguments) {
    EstimatorSettings settings;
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

/// `fit` with its estimates made again, if they have limits of another method.
LogFit with_limits(LogFit fit, LimitMethod method) {
    if (fit.settings.limits == method && !fit.estimates.empty()) return fit;
    fit.settings.limits = method;
    fit.estimates.clear();
    for (const Estimator* estimator : fit.estimators)
        fit.estimates.push_back(estimator->estimate(fit.sample, fit.settings));
    return fit;
}

/// `fit` with these shots, and the estimates from them.
LogFit fitted(LogFit fit, std::vector<ShotGroup> groups) {
    fit.sample = Sample::of(std::move(groups));
    const LimitMethod method = *fit.settings.limits;
    fit = with_limits(std::move(fit), method);
    judge(fit);
    for (std::string& warning : fit_warnings(fit)) fit.warnings.push_back(std::move(warning));
    return fit;
}

void write_page(const Arguments& arguments, const report::Page& page) {
    report::write_report(page, {arguments.text("--report"), arguments.text("LOG"), arguments.existing()});
}

void print_fit(const LogFit& fit, const Arguments& arguments, Format format) {
    if (arguments.has("--report"))
        write_page(arguments, report::fit_page(with_limits(fit, read_limit_method(arguments, fit, false)),
                                               arguments.command_line));
    print_paragraph(fit_heading(fit), format);
    if (fit.proof) print_paragraph(limit_statement(fit), format);
    print_table(fit_table(fit), format);
    if (const Table goodness = goodness_table(fit); !is_for_programs(format) && !goodness.rows.empty())
        print_table(goodness, format);
}

void print_series(const SeriesFit& fit, const Arguments& arguments, Format format) {
    if (arguments.has("--report")) {
        SeriesFit shown = fit;
        for (LogFit& one : shown.series) one = with_limits(one, read_limit_method(arguments, one, false));
        write_page(arguments, report::series_page(shown, arguments.command_line));
    }
    print_paragraph(series_heading(fit), format);
    if (is_for_programs(format)) {
        print_table(whole_series_table(fit), format);
    } else {
        for (const Table& table : {series_table(fit), shift_table(fit), test_table(fit)}) {
            if (!table.rows.empty()) print_table(table, format);
        }
    }
}

int fit_log(const Arguments& arguments) {
    const Format format = arguments.format();
    LogFit fit;
    fit.name = arguments.text("LOG");
    fit.estimators = read_estimators(arguments);
    fit.settings = read_settings(arguments);
    fit.settings.limits = read_limit_method(arguments, fit, is_for_programs(format));
    LoggedShots shots = read_shot_log(fit.name, read_log_options(arguments));
    if (shots.grouped && fit.settings.bin_width)
        shots.notes.emplace_back("The counts are taken as already binned, so --bin-width is not used.");
    fit.settings.already_binned = shots.grouped;
    fit.unit = shots.unit;
    if (arguments.has("--sd-range"))
        fit.settings.prior = arguments.parsed(
            "--sd-range", [&](std::string_view text) { return parse_sd_range(text, fit.unit); });
    std::vector<std::string> warnings;
    if (arguments.has("--by")) {
        const std::string by = arguments.text("--by");
        const bool is_number = by.find_first_not_of("0123456789") == std::string::npos;
        SeriesFit all{fit.name, is_number ? "column " + by : by, shots.notes, shots.warnings};
        for (LoggedSeries& series : shots.series) {
            fit.name = series.name;
            all.series.push_back(fitted(fit, std::move(series.groups)));
        }
        all.comparisons = comparisons_of(all.series);
        print_series(all, arguments, format);
        warnings = series_warnings(all);
    } else {
        fit.reading_notes = shots.notes;
        fit.warnings = shots.warnings;
        fit = fitted(fit, std::move(shots.groups));
        print_fit(fit, arguments, format);
        warnings = fit.warnings;
    }
    // On one line, however long, so that it can be copied.
    const std::string repeat = "To repeat this reading: " + shots.repeat;
    if (format == Format::text) {
        fmt::print("{}\n", escape::terminal(repeat));
    } else {
        note(repeat);
    }
    std::ranges::for_each(warnings, warn);
    if (arguments.has("--report")) note("The report is in " + arguments.text("--report"));
    return 0;
}

}  // namespace

Command fit_command() {
    Command command{
        "fit",
        "Estimate the IR, with confidence limits, from a laboratory's shot log",
        "guardsim fit shots.xlsx --mass 100g --estimators probit,penalized-probit",
        {{"LOG", "", "A shot log, as text, .xlsx or .xls", Option::Use::required},
         {"--estimators", "NAMES", "The estimators to apply (default probit,logit)", Option::Use::repeated},
         {"--ir-probability", "P", "The failure probability that defines the IR (default 0.01)"},
         {"--limits", "METHOD",
          "posterior (the default), profile (the default in csv and json), wald or fieller"},
         {"--sd-range", "LOW..HIGH",
          "For the posterior: bounds of the sd (default: 1/250 of the range tested, to that range)"},
         options::confidence(),
         {"--bin-width", "W", "For binned-normal: the width of a bin"},
         {"--min-count", "N", "For binned-normal: leave out bins with fewer shots (default 1)"},
         {"--balanced-count", "K", "For balanced-mean: the shots taken of each outcome"},
         {"--report", "FILE", "Also write the shots, the curves and the table as one HTML page"},
         options::force(),
         options::format()},
        fit_log};
    add_log_options(command, false);
    return command;
}

}  // namespace guardsim
