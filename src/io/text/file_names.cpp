#include "io/text/file_names.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "io/options.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

/// A quick test, which some names fail although their blanks are plain.
bool has_plain_blanks(std::string_view name) noexcept {
    char before = ' ';
    for (const char byte : name) {
        if ((byte == ' ' && before == ' ') || byte == '\xC2' || byte == '\xE2' || byte == '\xE3' || byte == '\xEF')
            return false;
        before = byte;
    }
    return before != ' ';
}

/// With one space for each run of blanks of any kind, none at its ends, and no character that has no width.
std::string with_plain_blanks(std::string_view name) {
    constexpr auto spaces = std::to_array<std::string_view>({" ", "\u00A0", "\u2000", "\u2001", "\u2002", "\u2003",
                                                             "\u2004", "\u2005", "\u2006", "\u2007", "\u2008", "\u2009",
                                                             "\u200A", "\u202F", "\u205F", "\u3000"});
    constexpr auto unseen =
        std::to_array<std::string_view>({"\u00AD", "\u200B", "\u200E", "\u200F", "\u2060", "\uFEFF"});
    const auto take_any = [&](std::span<const std::string_view> characters) {
        const auto found =
            std::ranges::find_if(characters, [&](std::string_view one) { return name.starts_with(one); });
        if (found != characters.end()) name.remove_prefix(found->size());
        return found != characters.end();
    };
    std::string plain;
    while (!name.empty()) {
        if (take_any(spaces)) {
            if (!plain.ends_with(' ')) plain += ' ';
        } else if (!take_any(unseen)) {
            plain += name.front();
            name.remove_prefix(1);
        }
    }
    return std::string(trim(plain));
}

}  // namespace

const char* fault_of_name(std::string_view name) noexcept {
    constexpr size_t longest = 65536;
    if (trim(name).empty()) return "is missing";
    if (name.size() > longest) return "is a name of more than 65,536 bytes";
    const auto is_control = [](unsigned char byte) { return byte < ' ' || byte == 0x7F; };
    return std::ranges::any_of(name, is_control) ? "is a name with a line break, a tab or another control character"
                                                 : nullptr;
}

uint64_t FileNames::id_of(std::string_view name, std::string_view what) {
    if (const auto known = ids_.find(name); known != ids_.end()) return known->second;
    names_.emplace_back(spelling_of(name, what), ids_.size());
    return ids_.emplace(name, ids_.size()).first->second;
}

std::string FileNames::spelling_of(std::string_view name, std::string_view what) {
    if (const char* fault = fault_of_name(name)) lines_.fail(std::string(what) + " " + fault);
    std::string text = in_utf8(name, "name");
    if (trim(name) == name) text = std::string(trim(text));  // the no-break spaces of a code page show only now
    if (trim(text).empty()) lines_.fail(std::string(what) + " is missing");
    return text;
}

std::string FileNames::in_utf8(std::string_view bytes, const std::string& noun) {
    const auto is_ascii = [](unsigned char byte) { return byte < 0x80; };
    if (std::ranges::all_of(bytes, is_ascii)) return std::string(bytes);
    std::string text;
    if (!unicode_) unicode_.emplace("UTF-8");
    if (unicode_->append(bytes, text) && !unicode_->is_inside_character()) return text;
    unicode_.reset();

    const auto is_utf8_pair = [](unsigned char lead, unsigned char next) {
        return lead >= 0xC2 && lead <= 0xC5 && next / 64 == 2;
    };
    if (!std::ranges::all_of(text, is_ascii) || std::ranges::adjacent_find(bytes, is_utf8_pair) != bytes.end()) {
        lines_.fail("a " + noun + " is partly UTF-8; if the file is in a code page, name that" +
                    advise(Option::encoding));
    }
    text.clear();
    const bool first = !windows_;
    if (first) windows_.emplace("WINDOWS-1252");
    if (!windows_->append(bytes, text))
        lines_.fail("a " + noun + " is neither UTF-8 nor Windows-1252; name the encoding" + advise(Option::encoding));
    if (first) {
        file_.warnings.push_back(lines_.message_at(
            lines_.number(), "the " + noun + "s are not UTF-8, and are read as Windows-1252: " + quote(trim(text)) +
                                 "; if that is wrong, name the encoding" + advise(Option::encoding)));
    }
    return text;
}

void FileNames::finish() {
    ids_ = {};
    std::ranges::sort(names_);
    std::vector<uint64_t> final_ids(names_.size());
    for (auto& [name, id] : names_) {
        if (file_.names.empty() || file_.names.back() != name) file_.names.push_back(std::move(name));
        final_ids[id] = file_.names.size() - 1;
    }
    renumber(file_, [&](uint64_t id) { return final_ids[id]; });
    warn_of_twins();
}

void FileNames::warn_of_twins() {
    std::unordered_map<std::string, const std::string*> odd_names;  // by how they look
    for (const std::string& name : file_.names) {
        if (has_plain_blanks(name)) continue;
        const std::string look = with_plain_blanks(name);
        if (look == name) continue;
        const auto [entry, is_new] = odd_names.try_emplace(look, &name);
        if (is_new && !std::ranges::binary_search(file_.names, look)) continue;
        const std::string& twin = is_new ? look : *entry->second;
        file_.warnings.push_back(lines_.message_at(
            0, quote(name) + " and " + quote(twin) + " are two vertices, " +
                   (trim(name) == trim(twin) ? "since blanks inside quotes count"
                                             : "whose names differ only in the kind or the number of their blanks")));
        return;
    }
}

}  // namespace teseo::io
