"""Results as sentences, tables and charts. The numerical modules never import these."""
