// A client of the readers that need more libraries, which pkg-config names.
#include "teseo/read_any.hpp"

#include "teseo.hpp"

int main() {
    teseo::Teseo database;
    teseo::Transaction tx = database.start_transaction();
    tx.insert_edges({{1, 2, 0.5}, {2, 3, 1.5}});
    teseo::io::write(tx, "any.graphml.gz");
    std::cout << teseo::io::read_any("any.graphml.gz").edges.size() << " edges\n";
}
