package ident

// End returns NODE:PORT, or the node alone where there is no port.
func End(node, port string) string {
	if port == "" {
		return node
	}
	return node + ":" + port
}

// Link returns the name of a link by its two ends.
func Link(a, aPort, b, bPort string) string { return End(a, aPort) + "--" + End(b, bPort) }
