#include "io/any/graphviz.hpp"

#include <dlfcn.h>

#include <array>
#include <cstdio>
#include <memory>
#include <mutex>

#include "engine/base/guest.hpp"
#include "engine/base/scope.hpp"
#include "io/text/fields.hpp"

namespace teseo::io {
namespace {

/// The few functions of cgraph(3) that a reader needs. They are the same in all versions of the library.
class Cgraph {
public:
    /// The start of an Agsym_t, which declares an attribute.
    struct Symbol {
        std::array<void*, 2> link;
        const char* name;
    };
    using Listener = int (*)(char*);
    enum Kind : int { of_nodes = 1, of_edges = 2 };

    /// Null if the library is not installed.
    static const Cgraph* load() {
        for (const char* name : {"libcgraph.so.8", "libcgraph.so.7", "libcgraph.so.6"}) {
            void* const library = dlopen(name, RTLD_NOW | RTLD_LOCAL);
            if (library == nullptr) continue;
            static const Cgraph functions(library);
            return functions.is_whole_ ? &functions : nullptr;
        }
        return nullptr;
    }

private:
    explicit Cgraph(void* library) noexcept : library_(library) {}

    template <class Function>
    Function* find(const char* name) noexcept {
        void* const address = dlsym(library_, name);
        is_whole_ &= address != nullptr;
        return reinterpret_cast<Function*>(address);
    }

    void* library_;
    bool is_whole_ = true;

public:
    void* (*const read)(FILE*, void*) = find<void*(FILE*, void*)>("agread");
    int (*const close)(void*) = find<int(void*)>("agclose");
    Listener (*const listen)(Listener) = find<Listener(Listener)>("agseterrf");
    int (*const is_directed)(void*) = find<int(void*)>("agisdirected");
    void* (*const first_node)(void*) = find<void*(void*)>("agfstnode");
    void* (*const next_node)(void*, void*) = find<void*(void*, void*)>("agnxtnode");
    void* (*const first_edge)(void*, void*) = find<void*(void*, void*)>("agfstout");
    void* (*const next_edge)(void*, void*) = find<void*(void*, void*)>("agnxtout");
    void* (*const head_of)(void*) = find<void*(void*)>("aghead");
    const char* (*const name_of)(void*) = find<const char*(void*)>("agnameof");
    Symbol* (*const next_attribute)(void*, int, Symbol*) = find<Symbol*(void*, int, Symbol*)>("agnxtattr");
    const char* (*const value_of)(void*, Symbol*) = find<const char*(void*, Symbol*)>("agxget");
};

/// The library has one parser and one listener for the process. This guards those, and `complaints`.
constinit detail::RestartableMutex graphviz_mutex;
std::string* complaints = nullptr;

int note_complaint(char* text) noexcept try {  // NOLINT(readability-non-const-parameter): as the library declares it
    constexpr size_t enough = 1000;
    if (complaints->size() < enough) *complaints += text;
    return 0;
} catch (const std::bad_alloc&) {
    return 0;
}

void walk(const Cgraph& library, void* graph, const DotHandler& handler) {
    DotHandler::Values values;
    const auto values_of = [&](void* object, Cgraph::Kind kind) -> const DotHandler::Values& {
        values.clear();
        for (auto* symbol = library.next_attribute(graph, kind, nullptr); symbol != nullptr;
             symbol = library.next_attribute(graph, kind, symbol))
            values.emplace_back(symbol->name, library.value_of(object, symbol));
        return values;
    };
    handler.graph(library.is_directed(graph) != 0);
    for (void* node = library.first_node(graph); node != nullptr; node = library.next_node(graph, node))
        handler.node(library.name_of(node), values_of(node, Cgraph::of_nodes));
    for (void* node = library.first_node(graph); node != nullptr; node = library.next_node(graph, node)) {
        const std::string tail = library.name_of(node);  // the next call may use the same buffer
        for (void* edge = library.first_edge(graph, node); edge != nullptr; edge = library.next_edge(graph, edge))
            handler.edge(tail, library.name_of(library.head_of(edge)), values_of(edge, Cgraph::of_edges));
    }
}

}  // namespace

void parse_dot(const LineReader& lines, std::string text, const DotHandler& handler,
               std::vector<std::string>& warnings) {
    const std::scoped_lock lock(graphviz_mutex);
    const Cgraph* const library = Cgraph::load();
    if (library == nullptr)
        lines.fail_at(
            0, "reading DOT needs Graphviz's library libcgraph, which is not installed (Debian calls it libcgraph6)");
    text.insert(0, "#line 1\n");  // the parser counts on from its last file
    const auto close_file = [](FILE* file) { std::fclose(file); };
    const std::unique_ptr<FILE, decltype(close_file)> file(fmemopen(text.data(), text.size(), "r"), close_file);
    if (!file) throw std::bad_alloc();
    std::string said;
    complaints = &said;
    const detail::AtExit restore([&, earlier = library->listen(note_complaint)] {
        library->listen(earlier);
        complaints = nullptr;
    });

    const std::unique_ptr<void, int (*)(void*)> graph(library->read(file.get(), nullptr), library->close);
    bool has_more = false;
    for (void* more = nullptr; graph && (more = library->read(file.get(), nullptr)) != nullptr; has_more = true)
        library->close(more);
    const size_t error = said.find("Error: ");
    const std::string_view first_line = std::string_view(said).substr(error != std::string::npos ? error + 7 : 0);
    const std::string complaint = quote(first_line.substr(0, first_line.find('\n')));
    if (error != std::string::npos) lines.fail_at(0, "this is not valid DOT, and Graphviz says " + complaint);
    if (!graph || has_more) lines.fail_at(0, has_more ? "the file has more than one graph" : "the file has no graph");
    if (!said.empty()) warnings.push_back(lines.message_at(0, "Graphviz says " + complaint));
    walk(*library, graph.get(), handler);
}

}  // namespace teseo::io
