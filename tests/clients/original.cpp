// A client of the original Teseo. It includes nothing else, and as C++17 it expects std::string's members from
// libstdc++.
#include "teseo.hpp"

int main(int argc, char** argv) {
    std::string text;
    text = argv[argc - 1];
    text.assign(text.substr(0, 0));
    text.append("vertices");
    text += ':';
    text.insert(0, "all ");
    text.replace(0, 3, "the");
    text.resize(text.size() + 1, ' ');

    teseo::Teseo database;
    std::mutex mutex;
    std::condition_variable changed;
    std::future<uint64_t> vertices = std::async(std::launch::async, [&] {
        const std::lock_guard<std::mutex> lock(mutex);
        database.register_thread();
        teseo::Transaction tx = database.start_transaction();
        tx.insert_vertex(std::strtoumax("10", nullptr, 10));
        tx.commit();
        const uint64_t count = database.start_transaction(true).num_vertices();
        database.unregister_thread();
        changed.notify_all();
        return count;
    });
    vertices.wait_for(std::chrono::seconds(1));
    assert(vertices.valid());
    std::cout << text << vertices.get() << '\n';
}
