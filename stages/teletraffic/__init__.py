"""Erlang B and the queues. They know no method."""
