// The pieces of every chart that runs along an axis of the sweep.
#pragma once

#include "output/report/chart.hpp"
#include "output/report/subject.hpp"

namespace guardsim::report {

constexpr std::size_t most_plans_drawn = 24;
constexpr Pen reference_pen{colour::grey, Dash::dashed, Marker::none, 1};

/// Logarithmic if the axis was spaced so, or its values are.
Scale axis_scale(const Axis& axis);

struct Stop {
    double x;
    std::size_t point;
};

/// The points through `point` along an axis, in order of x, and no more than a chart can show.
std::vector<Stop> stops_along(const Subject& subject, std::size_t axis, std::size_t point);

/// Markers at the simulated figures with two standard errors around them, and a line through the exact
/// ones, or else the simulated ones. Along an axis of words there is no line.
void add_series(Panel& panel, const Series& series, const std::vector<Stop>& stops, const Pen& pen);

/// One metric of each plan along an axis.
Panel plans_panel(const Subject& subject, const Indices& plans, const Metric& metric, const Scale& y,
                  std::size_t axis, std::size_t point);

std::vector<LegendEntry> plans_legend(const Subject& subject, const Indices& plans);

/// The metric by which the plans' specimens are counted.
const Metric& specimens_metric(const Subject& subject);

/// The first plans, as many as a chart can hold, and a sentence if that is not all.
Indices drawn_plans(Indices plans);
std::string undrawn_plans(const Indices& plans);

}  // namespace guardsim::report
