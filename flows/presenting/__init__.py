"""What a method shows its answer with: views, traces, blocks and charts. It knows no method."""
