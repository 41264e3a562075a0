#include "scenarios/script_files.hpp"

#include "scenarios/section.hpp"
#include "scenarios/text_file.hpp"
#include "scenarios/words.hpp"
#include "sim/input_error.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {

void embed_scripts(Node& root, const std::string& file, const std::filesystem::path& folder,
                   std::vector<std::string>& warnings) {
    const Reading reading{file};
    for (Node& table : root.find("plans")->items) {
        const Node* const kind = table.find("kind");
        if (kind == nullptr || lower_case(trimmed(kind->text)) != "script" || table.find("file") == nullptr)
            continue;
        Section plan(reading, &table, "plans." + table.key);
        if (plan.has("code")) plan.refuse("file", "a script is given by file or by code, but here are both");
        const std::string name = plan.text("file");
        const int line = plan.node("file").line;
        std::string code;
        try {
            const std::string bytes = read_bytes(folder / name, size_limit::script_bytes, "a script");
            if (bytes.starts_with("\x1BLua")) throw InputError("is compiled Lua, but a script must be text");
            code = decode_text(bytes, name);
            if (const auto warning = encoding_warning(bytes)) warnings.push_back(name + ": " + *warning);
        } catch (const InputError& error) {
            plan.refuse("file", error.what());
        }
        table.erase("file");
        table.set("code_from", Node::of_text(name)).line = line;
        table.set("code", Node::of_text(std::move(code))).line = line;
    }
}

}  // namespace guardsim
