// A client of the graph files, which links with zlib and without OpenMP.
#include "teseo.hpp"
#include "teseo/io.hpp"

int main() {
    teseo::Teseo database;
    teseo::Transaction tx = database.start_transaction();
    tx.insert_edges({{1, 2, 0.5}, {2, 3, 1.5}});
    teseo::io::write(tx, "graph.txt.gz");
    teseo::Graph copy = tx.create_graph("copy", teseo::Direction::undirected);
    teseo::io::load(copy, teseo::io::read("graph.txt.gz"));
    std::cout << copy.num_edges() << " edges\n";
}
