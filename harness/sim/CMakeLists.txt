add_layer(sim USES mbconform::profile)
