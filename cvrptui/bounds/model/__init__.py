"""The set-partitioning model: the network, routes as its columns, and cuts as its rows."""
