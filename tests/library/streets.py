"""A small OSMnx graph over central Helsinki."""

from itertools import pairwise

import networkx as nx
import osmnx

LATS = [60.164 + 0.002 * step for step in range(8)]
LONS = [24.934 + 0.004 * step for step in range(6)]


def street_grid():
    """Unsimplified. Its two-way streets run east, and are joined only at their ends."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    ids = {(lat, lon): 100 * i + j for i, lat in enumerate(LATS) for j, lon in enumerate(LONS)}
    for (lat, lon), node in ids.items():
        graph.add_node(node, y=lat, x=lon, street_count=2)
    streets = [[ids[lat, lon] for lon in LONS] for lat in LATS]
    streets += [[ids[lat, lon] for lat in LATS] for lon in (LONS[0], LONS[-1])]
    for number, street in enumerate(streets):
        tags = {"osmid": number, "highway": "residential", "maxspeed": "36", "oneway": False}
        for tail, head in pairwise(street):
            graph.add_edges_from([(tail, head), (head, tail)], **tags)
    return osmnx.distance.add_edge_lengths(graph)
