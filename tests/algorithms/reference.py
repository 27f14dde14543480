"""Prints random graphs with the values that NetworkX gives their nodes, as JSON. It needs networkx and scipy.

    python3 tests/algorithms/reference.py > tests/algorithms/fixtures/networkx.json

An argument asks for that many further graphs, which are larger.
"""

import json
import random
import sys

import networkx as nx

OPTIONS = [
    {},
    {"undirected": True},
    {"weight": "w"},
    {"undirected": True, "weight": "w"},
    {"labels": ["r"]},
    {"nodeLabels": ["A", "B"], "labels": ["r", "s"], "weight": "w"},
]


def random_graph(name, node_count, edge_count, undirected_share=0.0, is_simple=False, groups=1):
    """With several groups, most edges stay within one."""
    dice = random.Random(name)
    labels = [["A"], ["B"], ["A", "B"], ["C", "A"], ["C"]]
    nodes = [{"id": f"n{i}", "label": dice.choice(labels)} for i in range(node_count)]
    edges = []
    pairs = set()
    while len(edges) < edge_count:
        source = dice.randrange(node_count)
        is_inside = dice.random() < 0.8
        target = dice.randrange(source % groups, node_count, groups) if is_inside else dice.randrange(node_count)
        if is_simple and (source == target or frozenset((source, target)) in pairs):
            continue
        pairs.add(frozenset((source, target)))
        edge = {"source": f"n{source}", "target": f"n{target}", "label": dice.choice("rrst")}
        if dice.random() < undirected_share:
            edge["undirected"] = True
        # Few distinct weights, so that many paths tie. Some edges have none.
        if not edges or dice.random() < 0.85:
            edge["attributes"] = {"w": dice.choice([1, 2, 3, 0.5, 2.25])}
        edges.append(edge)
    return {"name": name, "nodes": nodes, "edges": edges}


def chosen(data, options):
    """The ids of the nodes that the options take, and each edge as (source, target, weight, is undirected)."""
    labels = options.get("nodeLabels")
    ids = [node["id"] for node in data["nodes"] if labels is None or set(labels) & set(node["label"])]
    taken = set(ids)
    edges = [
        (
            edge["source"],
            edge["target"],
            edge.get("attributes", {}).get(options.get("weight"), 1),
            edge.get("undirected", False) or options.get("undirected", False),
        )
        for edge in data["edges"]
        if edge["label"] in options.get("labels", [edge["label"]]) and {edge["source"], edge["target"]} <= taken
    ]
    return ids, edges


def multigraph(ids, edges, is_directed):
    graph = nx.MultiDiGraph() if is_directed else nx.MultiGraph()
    graph.add_nodes_from(ids)
    for source, target, weight, is_undirected in edges:
        graph.add_edge(source, target, weight=weight)
        if is_directed and is_undirected and source != target:
            graph.add_edge(target, source, weight=weight)
    return graph


def merged(graph, combine):
    """One edge in place of parallel ones."""
    simple = nx.DiGraph() if graph.is_directed() else nx.Graph()
    simple.add_nodes_from(graph)
    for source, target in graph.edges():
        weights = [edge["weight"] for edge in graph[source][target].values()]
        simple.add_edge(source, target, weight=combine(weights))
    return simple


def numbered(groups, ids):
    """From 0, the largest group first, and those of one size in the order of their first nodes."""
    position = {node: at for at, node in enumerate(ids)}
    in_order = sorted(groups, key=lambda group: (-len(group), min(map(position.get, group))))
    return {node: number for number, group in enumerate(in_order) for node in group}


def case(data, options):
    ids, edges = chosen(data, options)
    weight = "weight" if "weight" in options else None
    graph = multigraph(ids, edges, is_directed=not all(edge[3] for edge in edges))
    either_way = multigraph(ids, edges, is_directed=False)
    loopless = nx.Graph(either_way)
    loopless.remove_edges_from(list(nx.selfloop_edges(loopless)))
    louvain = nx.community.louvain_communities(either_way, seed=0)
    values = {
        "degree": dict(either_way.degree(weight=weight)),
        # Its default tolerance grows with the number of nodes, and stops well short of the limit.
        "pageRank": nx.pagerank(graph, tol=1e-13, max_iter=1000),
        "betweenness": nx.betweenness_centrality(merged(graph, min), weight=weight),
        "closeness": nx.closeness_centrality(merged(graph, min), distance=weight),
        "clustering": nx.clustering(merged(graph, sum), weight=weight),
        "components": numbered(nx.connected_components(either_way), ids),
        "strongComponents": numbered(nx.strongly_connected_components(graph.to_directed()), ids),
        "communities": numbered(louvain, ids),
        "coreNumber": nx.core_number(loopless),
    }
    return {
        "options": options,
        "ids": ids,
        "values": {name: [round(by_id[node], 12) for node in ids] for name, by_id in values.items()},
        "modularity": nx.community.modularity(either_way, louvain) if edges else 0,
    }


def graphs(further):
    yield random_graph("simple and directed", 24, 70, is_simple=True)
    yield random_graph("simple and undirected", 24, 60, undirected_share=1, is_simple=True)
    yield random_graph("parallel edges and self-loops", 12, 60)
    yield random_graph("directed and undirected edges", 16, 50, undirected_share=0.4)
    yield random_graph("isolated nodes and small components", 30, 20)
    yield random_graph("five communities", 70, 200, groups=5)
    yield random_graph("dense enough to search from many nodes at once", 66, 470)
    yield random_graph("one node", 1, 2)
    yield random_graph("two nodes", 2, 1, is_simple=True)
    for number in range(further):
        dice = random.Random(number)
        node_count = dice.randrange(3, 300)
        edge_count = dice.randrange(1, 6 * node_count)
        share = dice.choice([0, 0, 0.3, 1])
        yield random_graph(f"further {number}", node_count, edge_count, share, groups=dice.randrange(1, 4))


if __name__ == "__main__":
    further = int(sys.argv[1]) if len(sys.argv) > 1 else 0
    filled = [{**data, "cases": [case(data, options) for options in OPTIONS]} for data in graphs(further)]
    print("[" + ",\n".join(json.dumps(data, separators=(",", ":")) for data in filled) + "]")
