// A sheet whose undo survives a restart. It is edited, closed, opened again, and taken back step by step.
#include <filesystem>
#include <iostream>
#include <span>

#include "teseo/dag.hpp"

namespace {

struct Cell {
    double value = 0;

    Cell recompute(std::span<const Cell* const> ancestors) const {
        Cell sum;
        for (const Cell* ancestor : ancestors) sum.value += ancestor->value;
        return sum;
    }
};

using Sheet = teseo::Dag<Cell>;

void show(const char* title, const Sheet& sheet) {
    std::cout << title << ": the total is " << sheet.value(sheet.find("total").value()).value << '\n';
}

void edit(const std::filesystem::path& directory) {
    teseo::Teseo database({.path = directory});
    Sheet::History history(database, "sheet", 50);
    history.edit([](Sheet::Editor& sheet) {
        const teseo::NodeId rent = sheet.insert({900});
        sheet.set_key(rent, "rent");
        sheet.set_key(sheet.insert({}, {rent}), "total");
    });
    history.edit([](Sheet::Editor& sheet) { sheet.add_ancestor(sheet.find("total").value(), sheet.insert({250})); });
    show("edited", history.edit([](Sheet::Editor& sheet) { sheet.replace(sheet.find("rent").value(), {9000}); }));
}

void take_back(const std::filesystem::path& directory) {
    teseo::Teseo database({.path = directory});
    Sheet::History history(database, "sheet", 50);
    show("restarted", history.current());
    show("undone", history.undo().value());
    show("undone", history.undo().value());
    show("redone", history.redo().value());
}

}  // namespace

int main(int argc, char** argv) try {
    const std::filesystem::path directory = argc > 1 ? argv[1] : "sheet.db";
    if (std::filesystem::exists(directory)) {
        std::cerr << directory << " is there already; name a new directory\n";
        return 1;
    }
    edit(directory);
    take_back(directory);
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
