"""What NetworkX is told of the back end teseo._nx_backend.

Every import of NetworkX runs this, so it stands outside the package, and loads neither NumPy nor the engine.
"""

_FUNCTIONS = """
    average_clustering betweenness_centrality clustering connected_components core_number descendants has_path
    is_connected is_strongly_connected is_weakly_connected leiden_communities minimum_spanning_tree modularity
    node_connected_component number_connected_components number_strongly_connected_components
    number_weakly_connected_components pagerank single_source_dijkstra_path_length single_source_shortest_path_length
    strongly_connected_components transitivity triangles weakly_connected_components
"""


def get_info() -> dict[str, object]:
    return {
        "backend_name": "teseo",
        "project": "teseo",
        "package": "teseo",
        "short_summary": "The parallel kernels of an embedded graph store.",
        "functions": {name: {} for name in _FUNCTIONS.split()},
    }
