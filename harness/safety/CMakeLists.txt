add_layer(safety USES mbconform::conversation)
