add_layer(common_suite USES mbconform::kit)
