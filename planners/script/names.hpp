// How a script's text uses each name, so that a slip which Lua would pass over can be told.
#pragma once

#include <map>
#include <optional>
#include <string_view>

namespace guardsim::script {

class Names {
public:
    /// The code must outlive this, and be free of syntax errors.
    explicit Names(std::string_view code);

    std::size_t count() const { return uses_.size(); }
    /// Below `count`; nothing for a name that does not stand in the code.
    std::optional<std::size_t> index_of(std::string_view name) const;
    /// If nothing reads `name`, a name very like it that is read. Otherwise empty.
    std::string_view meant_by(std::string_view name) const;
    /// False only where it is certain that the code does not read it.
    bool may_read_setting(std::string_view name) const;

private:
    struct Uses {
        std::size_t index = 0;
        bool read = false;
        bool as_field = false;  // after a dot or a colon
    };

    std::map<std::string_view, Uses> uses_;
    bool settings_are_indexed_ = false;  // or handed on, as to `pairs`
};

}  // namespace guardsim::script
