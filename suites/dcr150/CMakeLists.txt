add_layer(dcr150_suite USES mbconform::mapped_suite)
