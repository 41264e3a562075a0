#include "output/report/design_page.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "output/escape.hpp"
#include "output/report/draft_clause.hpp"
#include "output/report/markup.hpp"
#include "planners/design/overview.hpp"
#include "planners/plan_keys.hpp"

namespace guardsim::report {
namespace {

constexpr std::size_t most_drawn = 24;

double mean_panels(const FoundPlan& found) {
    return Assessment::most(found.assessment.good, &Performance::mean_panels);
}

std::string needs(const DesignAnswer& answer, const DesignRow& row) {
    const FoundPlan& found = *row.found;
    const int most = found.assessment.most_panels();
    const double level = level_of(answer, found);
    const std::string at =
        std::isnan(level) ? "" : " at " + answer.problem.truths.front().rig.unit.text(level);
    if (answer.problem.panels)
        return fmt::format("{}{} stops guards of which {} or more fail", row.name, at, percent(found.bad));
    if (mean_panels(found) > most - 0.05)
        return fmt::format("{} needs {}{}", row.name, counted(most, "panel"), at);
    return fmt::format("{} needs {:.1f} panels{} on average for a good guard, and at most {}", row.name,
                       mean_panels(found), at, most);
}

std::string assumed(const DesignAnswer& answer, const FoundPlan& found) {
    const std::string assumption = assumption_of(answer.problem, found);
    return assumption.empty() ? "nothing" : answer.has_scenario ? assumption : "normal readings";
}

void add_answer(Page& page, const DesignAnswer& answer, const DesignRow* chosen) {
    page.section("The answer");
    std::vector<DesignRow> plain;
    std::ranges::copy_if(answer.rows, std::back_inserter(plain), [&](const DesignRow& row) {
        return row.found && assumed(answer, *row.found) == "nothing";
    });
    const DesignRow* const free = chosen_row(answer.problem, plain);
    std::vector<Item> items;
    if (free != nullptr)
        items.push_back(
            {"Assuming nothing of the guard's distribution:", "the plan " + needs(answer, *free) + "."});
    if (chosen != nullptr && (free == nullptr || chosen->name != free->name))
        items.push_back({"Assuming " + assumed(answer, *chosen->found) + ":",
                         "the plan " + needs(answer, *chosen) + "."});
    if (items.empty())
        items.push_back({"No plan can be recommended.",
                         "Each that meets both risks has a caveat, which the table below gives."});
    page.items(items);
}

/// One plan under one assumption.
struct Offer {
    std::string plan;
    std::string assumption;
    double most_panels;
    double mean_panels;  // for a good guard
    double bad;
};

std::vector<Offer> offers_of(const DesignAnswer& answer) {
    std::vector<Offer> offers;
    for (const DesignRow& row : answer.rows) {
        if (!row.found || !row.caveats.empty()) continue;
        offers.push_back({row.name, assumed(answer, *row.found),
                          static_cast<double>(row.found->assessment.most_panels()), mean_panels(*row.found),
                          row.found->bad});
    }
    if (!answer.has_scenario || !answer.problem.truths.front().guard.curve) return offers;
    for (const KnownTruth& known : known_truths(answer.problem)) {
        const auto panels = static_cast<double>(known.panels);
        offers.push_back({"over-test, were it known", known.name, panels, panels, known.bad});
    }
    return offers;
}

/// "20 J, weibull" from "guard.sd = 20 J, guard.distribution = weibull", where the keys would not fit.
std::string values_in(const std::string& truth) {
    std::string values;
    std::size_t count = 0;
    for (std::size_t at = truth.find(" = "); at != std::string::npos; at = truth.find(" = ", at), ++count) {
        at += 3;
        values += (count == 0 ? "" : ", ") + truth.substr(at, truth.find(", ", at) - at);
    }
    return count > 1 ? values : truth;
}

void add_offers(Page& page, const DesignAnswer& answer) {
    const std::vector<Offer> offers = offers_of(answer);
    if (offers.empty()) return;
    const bool by_bad = answer.problem.panels.has_value();
    page.section(by_bad ? "What each assumption proves" : "Panels against assumption");
    Table table{"What each plan assumes of the guard's resistance",
                {"plan", "assumes", "panels at most", "mean, good guard"}};
    if (by_bad) table.columns.emplace_back("least bad guard stopped");
    Chart chart{"assumptions",
                {{"",
                  {by_bad ? "Failure probability of the least bad guard that is stopped" : "Panels", by_bad,
                   false, 0}}}};
    chart.notes_heading = by_bad ? "Panels" : "At most";
    Layer most{Layer::Kind::bars, {colour::pale, Dash::solid, Marker::none, 9}, {}};
    std::array<Layer, 2> means{Layer{Layer::Kind::bars, {colour::blue, Dash::solid, Marker::none, 9}, {}},
                               Layer{Layer::Kind::bars, {colour::orange, Dash::solid, Marker::none, 9}, {}}};
    for (const Offer& offer : offers) {
        Row& row =
            table.rows.emplace_back(Row{offer.plan, offer.assumption, Cell::fixed(offer.most_panels, 0),
                                        Cell::fixed(offer.mean_panels, 1)});
        if (by_bad) row.emplace_back(offer.bad, percent(offer.bad));
        if (chart.rows.size() == 2 * most_drawn) continue;
        const auto y = static_cast<double>(chart.rows.size());
        const bool is_known = offer.plan.find(' ') != std::string::npos;
        chart.rows.push_back(
            fitted(is_known ? "over-test, knowing " + values_in(offer.assumption) : offer.plan, 330));
        chart.row_notes.push_back(fmt::format("{}", offer.most_panels));
        if (!by_bad) most.data.push_back({no_value, y, 0, offer.most_panels});
        means[offer.assumption == "nothing" ? 0 : 1].data.push_back(
            {no_value, y, 0, by_bad ? offer.bad : offer.mean_panels});
    }
    for (const auto& [layer, name] : {std::pair{most, "At most"}, std::pair{means[0], "Assumes nothing"},
                                      std::pair{means[1], "Assumes a distribution"}}) {
        if (layer.data.empty()) continue;
        chart.panels.front().layers.push_back(layer);
        chart.legend.push_back({name, layer.pen});
    }
    page.figure(
        std::move(chart),
        by_bad ? "The shorter the bar, the more these panels prove."
               : "The mean panels for a good guard in colour, and the most that a test can take in grey.");
    page.table(table);
}

void add_bands(Page& page, const DesignAnswer& answer) {
    const DesignProblem& problem = answer.problem;
    const Pen guide{colour::grey, Dash::dotted, Marker::none, 1};
    Chart chart{"oc-bands"};
    chart.columns = 3;
    chart.panel_height = 150;
    for (const DesignRow& row : answer.rows) {
        if (!row.found || chart.panels.size() == most_drawn) continue;
        problem.progress("drawing " + row.name);
        Layer band{Layer::Kind::y_band, {colour::blue}, {}};
        std::array<Layer, 2> edges{Layer{Layer::Kind::line, {colour::blue}, {}},
                                   Layer{Layer::Kind::line, {colour::blue}, {}}};
        for (const auto& [p, low, high] : acceptance_bands(problem, *row.found)) {
            band.data.push_back({p, no_value, low, high});
            edges[0].data.push_back({p, low});
            edges[1].data.push_back({p, high});
        }
        chart.panels.push_back({row.name,
                                {"Failure probability", true, true, band.data.front().x, band.data.back().x},
                                Scale::share("Accepted"),
                                {band, edges[0], edges[1]},
                                {{problem.risks.good, guide}, {row.found->bad, guide}},
                                {{1 - problem.risks.alpha, guide}, {problem.risks.beta, guide}}});
    }
    page.section("How often each plan accepts");
    page.figure(
        std::move(chart),
        fmt::format(
            "Acceptance against the guard's failure probability at the required level{}. Dotted lines mark "
            "the two risk points. Between them, a simulated curve rests on fewer tests than the risks do.",
            problem.truths.size() > 1
                ? fmt::format(", as a band over the {} possible truths", problem.truths.size())
                : ""));
}

}  // namespace

Page design_page(const DesignAnswer& answer, const std::vector<std::string>& command) {
    Table all = design_table(answer, false);
    Page page(answer.problem.panels ? "What these panels can prove" : "The fewest panels that meet two risks",
              all.title);
    const DesignRow* const chosen = chosen_row(answer.problem, answer.rows);
    add_answer(page, answer, chosen);
    add_offers(page, answer);
    add_bands(page, answer);
    if (chosen != nullptr) add_draft_clause(page, answer, *chosen);

    page.section("All the plans");
    all.title = "Each family's cheapest plan, and its risks";
    page.table(all);
    std::string line;
    for (const std::string& word : command) line += line.empty() ? "guardsim" : " " + escape::shell(word);
    page.paragraph("This page was made by:");
    page.code(line);
    return page;
}

}  // namespace guardsim::report
