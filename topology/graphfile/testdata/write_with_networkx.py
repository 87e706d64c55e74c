"""Writes the networkx.* files beside it. Run it in this folder."""
import json

import networkx as nx

g = nx.MultiGraph(name="sample")
g.add_node("Zürich", x=10.0, y=20.0)
g.add_edge("Zürich", "R&D hill", unavailability=1e-3, colour="red")
g.add_edge("R&D hill", "farm", unavailability=0.025)
g.add_edge("R&D hill", "farm", availability="97.5%")
nx.write_graphml(g, "networkx.graphml")
nx.write_gml(g, "networkx.gml")
with open("networkx.json", "w") as out:
    json.dump(nx.node_link_data(g), out, indent=1, sort_keys=True)
