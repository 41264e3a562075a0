// Where a plan's acceptance passes 95%, 50% and 5%, in words.
#pragma once

#include <array>
#include <map>
#include <string>
#include <utility>

#include "output/report/findings.hpp"
#include "output/report/subject.hpp"
#include "output/table.hpp"

namespace guardsim::report {

/// Remembers what it has solved, since an exact curve can be costly.
class OcCrossings {
public:
    explicit OcCrossings(const Subject& subject) : subject_(subject) {}

    /// Of the first slice.
    std::string sentences(const QualitySweep& sweep, std::size_t plan);
    Table table(const QualitySweep& sweep);

private:
    using ByLevel = std::array<std::vector<Crossing>, 3>;
    const ByLevel& of(const QualitySweep& sweep, const Slice& slice, std::size_t plan);

    const Subject& subject_;
    std::map<std::pair<const Slice*, std::size_t>, ByLevel> known_;
};

}  // namespace guardsim::report
