add_layer(mb3_suite USES mbconform::mapped_suite)
