#include "io/any/xml.hpp"

#define XML_DTD  // declares the limits on entities, which every distribution builds Expat with
#include <expat.h>

#include <algorithm>
#include <exception>
#include <memory>
#include <new>
#include <string>
#include <utility>

#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

constexpr size_t deepest_element = 256;
constexpr size_t most_entities = 100;
constexpr uint64_t longest_markup = uint64_t{16} << 20U;

std::string_view local_name(std::string_view name) noexcept { return name.substr(name.rfind(':') + 1); }

/// What the declaration at the start of a document gives as its encoding, if that is none of Unicode's.
std::string declared_code_page(std::string_view start) {
    constexpr std::string_view quotes = "\"'";
    if (!start.starts_with("<?xml")) return {};
    start = start.substr(0, start.find("?>"));
    const size_t open = start.find_first_of(quotes, start.find("encoding"));
    if (open == std::string_view::npos) return {};
    const std::string_view name = start.substr(open + 1, start.find_first_of(quotes, open + 1) - open - 1);
    return lower_case(name).starts_with("utf") ? std::string() : std::string(name);
}

class XmlParser {
public:
    XmlParser(LineReader& lines, XmlHandler& handler, std::vector<std::string>& warnings)
        : lines_(lines), handler_(handler), warnings_(warnings) {
        XML_Parser parser = parser_.get();
        if (parser == nullptr) throw std::bad_alloc();
        XML_SetUserData(parser, this);
        XML_SetElementHandler(parser, relay<&XmlParser::on_start>, relay<&XmlParser::on_end>);
        XML_SetCharacterDataHandler(parser, relay<&XmlParser::on_text>);
        XML_SetEntityDeclHandler(parser, relay<&XmlParser::on_entity>);
        XML_SetSkippedEntityHandler(parser, relay<&XmlParser::on_unknown_entity>);
        XML_SetStartDoctypeDeclHandler(parser, relay<&XmlParser::on_doctype>);
        XML_SetAttlistDeclHandler(parser, relay<&XmlParser::on_default>);
        XML_SetBillionLaughsAttackProtectionActivationThreshold(parser, longest_xml_text);
        XML_SetBillionLaughsAttackProtectionMaximumAmplification(parser, 10);
    }

    void parse() {
        uint64_t given = 0;
        for (bool ended = false; !ended;) {
            std::string_view piece = lines_.next_piece();
            ended = piece.empty();
            if (given == 0) piece = trim_start(piece);
            given += piece.size();
            if (XML_Parse(parser_.get(), piece.data(), static_cast<int>(piece.size()), ended ? 1 : 0) != XML_STATUS_OK)
                fail(ended);
            // Expat keeps a tag or a comment until it is whole. It gives -1 while it has put off parsing that again.
            parsed_ = std::max<int64_t>(parsed_, XML_GetCurrentByteIndex(parser_.get()));
            if (given - static_cast<uint64_t>(parsed_) > longest_markup)
                lines_.fail("a tag or a comment is longer than 16 MiB");
        }
    }

private:
    /// No exception may pass through Expat.
    template <auto method, class... Arguments>
    static void relay(void* self, Arguments... arguments) noexcept {
        auto& parser = *static_cast<XmlParser*>(self);
        if (parser.error_) return;
        try {
            parser.note_line();
            (parser.*method)(arguments...);
        } catch (...) {
            parser.error_ = std::current_exception();
            XML_StopParser(parser.parser_.get(), XML_FALSE);
        }
    }

    /// XML allows nothing before its declaration, but editors and scripts leave empty lines there.
    std::string_view trim_start(std::string_view piece) noexcept {
        if (piece.starts_with("\xEF\xBB\xBF")) piece.remove_prefix(3);
        for (; !piece.empty() && (is_blank(piece[0]) || piece[0] == '\n'); piece.remove_prefix(1))
            lines_before_ += piece[0] == '\n' ? 1U : 0U;
        return piece;
    }

    void note_line() noexcept { lines_.set_number(lines_before_ + XML_GetCurrentLineNumber(parser_.get())); }

    [[noreturn]] void fail(bool ended) {
        if (error_) std::rethrow_exception(error_);
        const XML_Error code = XML_GetErrorCode(parser_.get());
        if (code == XML_ERROR_NO_MEMORY) throw std::bad_alloc();
        note_line();
        if (code == XML_ERROR_AMPLIFICATION_LIMIT_BREACH)
            lines_.fail("its entities expand to more than 10 times the size of the file, which is the limit");
        if (ended && depth_ != 0) lines_.fail("the file is cut short: it ends inside an element");
        lines_.fail(std::string("this is not valid XML: ") + XML_ErrorString(code));
    }

    void on_start(const char* name, const char** attributes) {
        if (++depth_ > deepest_element) lines_.fail("the elements are nested more than 256 deep");
        if (content_ != XmlHandler::Content::elements) return;
        content_ = handler_.start({local_name(name), attributes});
        content_depth_ = depth_;
    }

    void on_end(const char* name) {
        --depth_;
        if (content_ != XmlHandler::Content::elements && depth_ >= content_depth_) return;
        if (std::exchange(content_, XmlHandler::Content::elements) != XmlHandler::Content::skip)
            handler_.end(local_name(name), text_);
        text_.clear();
    }

    void on_text(const char* text, int size) {
        if (content_ == XmlHandler::Content::text && text_.size() <= longest_xml_text)
            text_.append(text, static_cast<size_t>(size));
    }

    void on_entity(const char* name, int, const char* value, int, const char*, const char*, const char*, const char*) {
        if (value == nullptr) lines_.fail("the entity " + quote(name) + " is external, and nothing external is loaded");
        count_declaration();
    }

    void on_default(const char*, const char*, const char*, const char* value, int) {
        if (value != nullptr && std::string_view(value).size() > most_entities)
            lines_.fail("the default of an attribute is longer than 100 bytes");
        count_declaration();
    }

    void count_declaration() {
        if (++declarations_ > most_entities) lines_.fail("it declares more than 100 entities and attributes");
    }

    void on_unknown_entity(const char* name, int) { lines_.fail("the entity " + quote(name) + " is not declared"); }

    void on_doctype(const char*, const char* address, const char*, int) {
        if (address == nullptr) return;
        warnings_.push_back(lines_.message_at(
            lines_.number(),
            "its DTD is not loaded, so an entity that only that declares is left out of an attribute"));
    }

    LineReader& lines_;
    XmlHandler& handler_;
    std::vector<std::string>& warnings_;
    // The reader has turned the text into UTF-8, whatever the document declares.
    std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)> parser_{XML_ParserCreate("UTF-8"), XML_ParserFree};
    std::exception_ptr error_;
    XmlHandler::Content content_ = XmlHandler::Content::elements;  // of the element at `content_depth_`
    size_t content_depth_ = 0;
    size_t depth_ = 0;
    size_t declarations_ = 0;
    uint64_t lines_before_ = 0;
    int64_t parsed_ = 0;
    std::string text_;
};

}  // namespace

void parse_xml(LineReader& lines, XmlHandler& handler, std::vector<std::string>& warnings) {
    if (const std::string code_page = declared_code_page(lines.start()); !code_page.empty())
        lines.assume_encoding(code_page);
    XmlParser(lines, handler, warnings).parse();
}

}  // namespace teseo::io
