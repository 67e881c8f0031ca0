#include "engine/changes/whole_attributes.hpp"

#include "engine/transaction/transaction_state.hpp"
#include "teseo/detail/transaction/access.hpp"

namespace teseo::detail::stored {

void take_in(Graph& graph, const KeyedValues& values) {
    OpenGraph& opened = OpenGraph::of(Access::opened(graph));
    Access::handle(graph).transaction().write_batch(opened, true, [&](Edit& edit, Meter& meter) {
        opened.write_values(edit, meter, values.bearer, values.keys, {&values.column, 1}, OpenGraph::Source::files);
        return true;
    });
}

void withdraw(Graph& graph, Bearer bearer, const Attribute& attribute) {
    OpenGraph& opened = OpenGraph::of(Access::opened(graph));
    Access::handle(graph).transaction().write_batch(opened, true, [&](Edit& edit, Meter& meter) {
        Column* column = [&] {
            const EpochGuard guard;
            return opened.graph().columns_for(edit).find(edit.viewpoint, bearer, attribute.name);
        }();
        if (column != nullptr && column->attribute == attribute) opened.withdraw(edit, meter, *column);
        return true;
    });
}

}  // namespace teseo::detail::stored
