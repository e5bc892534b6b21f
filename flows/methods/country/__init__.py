"""A country's need by three models: its flow, summary, explanation and report sections."""
