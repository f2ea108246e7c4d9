add_layer(mapped_suite USES mbconform::kit)
