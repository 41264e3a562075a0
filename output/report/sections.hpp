// The sections of a study's report, in their order. One with nothing to show adds nothing.
#pragma once

#include "output/report/page.hpp"
#include "output/report/subject.hpp"

namespace guardsim::report {

void add_answer(Page& page, const Subject& subject);
/// The last part of the answer.
void add_estimate_answer(Page& page, const Subject& subject);
void add_question(Page& page, const Subject& subject);
void add_findings(Page& page, const Subject& subject);
/// The last part of the findings.
void add_comparisons(Page& page, const Subject& subject);
void add_verdicts(Page& page, const Subject& subject);
void add_effects(Page& page, const Subject& subject);
void add_estimators(Page& page, const Subject& subject);
/// The figures of the estimators' section; the error charts come before its tables, and coverage after.
void add_error_charts(Page& page, const Subject& subject);
void add_coverage_chart(Page& page, const Subject& subject);
void add_examples(Page& page, const Subject& subject);
void add_pass_tables(Page& page, const Subject& subject);
void add_programmes(Page& page, const Subject& subject);

}  // namespace guardsim::report
